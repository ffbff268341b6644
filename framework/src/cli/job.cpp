#include "cli/job.hpp"

#include <cosmoloom/error.hpp>

#include <cstdlib>

#ifdef COSMOLOOM_HAS_MPI
#include <mpi.h>

#include <limits>
#include <list>
#endif

namespace cosmoloom::cli {
namespace {

/// As Open MPI, MPICH and Slurm tell it.
bool launched_with_others() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::atoi(size) > 1;
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

#ifdef COSMOLOOM_HAS_MPI

/// Any failure of MPI itself ends the job, by its default error handler.
class MpiTransport : public Transport {
 public:
  MpiTransport() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw BadInput("this MPI library lacks MPI_THREAD_SERIALIZED");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  }
  ~MpiTransport() override {
    for (Sending& sending : sendings_) MPI_Wait(&sending.request, MPI_STATUS_IGNORE);
    MPI_Finalize();
  }

  std::size_t rank() const override { return rank_; }
  std::size_t ranks() const override { return ranks_; }

  void send(std::size_t receiver, std::string bytes) override {
    if (bytes.size() > std::numeric_limits<int>::max())
      throw BadInput("a result of over 2 GB cannot be sent to another rank");
    Sending& sending = sendings_.emplace_back(Sending{std::move(bytes)});
    MPI_Isend(sending.bytes.data(), static_cast<int>(sending.bytes.size()), MPI_BYTE,
              static_cast<int>(receiver), 0, MPI_COMM_WORLD, &sending.request);
    // A worker goes on to compute, and would leave rank 0 waiting for the rest of a long message. Rank 0
    // itself never waits here, so the two cannot wait for each other.
    if (rank_ > 0) MPI_Wait(&sending.request, MPI_STATUS_IGNORE);
  }

  std::optional<Letter> poll() override {
    sendings_.remove_if([](Sending& sending) {
      int done = 0;
      MPI_Test(&sending.request, &done, MPI_STATUS_IGNORE);
      return done != 0;
    });
    int arrived = 0, size = 0;
    MPI_Status status;
    // Twice, since a probe may only take in what has arrived, and report it the next time.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe)
      MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) return {};
    MPI_Get_count(&status, MPI_BYTE, &size);
    Letter letter{static_cast<std::size_t>(status.MPI_SOURCE), std::string(size, '\0')};
    MPI_Recv(letter.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return letter;
  }

 private:
  struct Sending {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  int rank_ = 0, ranks_ = 1;
  std::list<Sending> sendings_;
};

#endif

}  // namespace

Job::Job() {
  if (!launched_with_others()) return;
#ifdef COSMOLOOM_HAS_MPI
  transport_ = std::make_unique<MpiTransport>();
  if (transport_->ranks() == 1) transport_.reset();
#else
  throw BadInput("this build has no MPI; install libopenmpi-dev and build again, or run it without mpirun");
#endif
}

Job::~Job() = default;

void Job::abort([[maybe_unused]] int status) const {
#ifdef COSMOLOOM_HAS_MPI
  if (transport_) MPI_Abort(MPI_COMM_WORLD, status);
#endif
}

}  // namespace cosmoloom::cli
