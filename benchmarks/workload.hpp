#pragma once

#include <cosmoloom/catalog.hpp>

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "measurement.hpp"

namespace cosmoloom::benchmarks {

/// One node to evaluate, with its inputs in memory.
struct Job {
  std::string type{};
  std::string options{};                    ///< JSON, with every list of scales written out
  std::map<std::string, Catalog> inputs{};  ///< By port
  std::function<Answer()> work{};           ///< Run instead, where it takes more than one call of one node
  bool baseline = false;                    ///< Both sides do without SIMD
};

struct Workload {
  std::string name, description;
  std::function<Job()> make;
  std::vector<std::string> peers{};  ///< "nanoflann", or the name of a script in peers/
  double tolerance = 0;              ///< Of the difference from a peer in any value
  double must = 1, goal = 0;         ///< Ratios to the fastest peer
};

std::vector<Workload> knn_workloads();
std::vector<Workload> pair_workloads();
std::vector<Workload> hod_workloads();
std::vector<Workload> table_workloads();
/// Each job's one input is named by the extension of the file that it is written to and read from.
std::vector<Workload> reading_workloads();
std::vector<Workload> mesh_workloads();

/// DD-kNN as in W3, of any points.
Job data_data(const Catalog& points, std::string_view more_options = "", int largest_k = 10);

inline Job without_simd(Job job) {
  job.baseline = true;
  return job;
}

/// Evaluates the job once, through the node that a pipeline would use.
Answer run_ours(const Job& job);

}  // namespace cosmoloom::benchmarks
