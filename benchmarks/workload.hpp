#pragma once

#include <cosmoloom/catalog.hpp>

#include <chrono>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace cosmoloom::benchmarks {

/// One node to evaluate, with its inputs in memory.
struct Job {
  std::string type{};
  std::string options{};                    ///< JSON, with every list of scales written out
  std::map<std::string, Catalog> inputs{};  ///< By port
  std::function<void()> work{};  ///< Timed instead, where there is no peer and the above cannot say it
};

/// The values of the statistic, and the time from positions in memory to them.
struct Answer {
  std::vector<double> values;
  double seconds;
};

struct Workload {
  std::string name, description;
  std::function<Job()> make;
  std::vector<std::string> peers{};  ///< "nanoflann", or the name of a script in peers/
  double tolerance = 0;              ///< Of the difference from a peer in any value
};

std::vector<Workload> knn_workloads();
/// Each job's one input is named by the extension of the file that it is written to and read from.
std::vector<Workload> reading_workloads();
std::vector<Workload> pair_workloads();
std::vector<Workload> mesh_workloads();

template <class Work>
Answer timed(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<double> values = work();
  return {std::move(values), std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()};
}

}  // namespace cosmoloom::benchmarks
