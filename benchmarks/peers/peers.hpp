#pragma once

#include "workload.hpp"

namespace cosmoloom::benchmarks {

/// `knn`, and the split shape of `knn_2d` and `dd_knn` along z, for k = 1, 2, ... in a periodic box.
Answer run_nanoflann(const Job& job);

/// Runs `python peers/<peer>_peer.py FOLDER`; see peers/job.py for what the folder holds.
Answer run_python_peer(const std::string& python, const std::string& peer, const Job& job);

}  // namespace cosmoloom::benchmarks
