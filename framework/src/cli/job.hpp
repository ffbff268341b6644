#pragma once

#include <memory>

#include "parallel/transport.hpp"

namespace cosmoloom::cli {

/// This process's place among those that mpirun or srun started.
class Job {
 public:
  /// Starts MPI only if there are several ranks. Throws `BadInput` if there are, but the build has no MPI.
  Job();
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  /// Null if the process is alone.
  Transport* transport() const { return transport_.get(); }
  bool is_worker() const { return transport_ && transport_->rank() > 0; }

  /// Ends every rank, if there are others.
  void abort(int status) const;

 private:
  std::unique_ptr<Transport> transport_;
};

}  // namespace cosmoloom::cli
