#include <fmt/core.h>
#include <hwy/targets.h>
#include <CLI/CLI.hpp>

#include <algorithm>

#include "comparison.hpp"
#include "parallel/pool.hpp"

namespace cosmoloom::benchmarks {
namespace {

/// A workload, with the name of its group.
using Entry = std::pair<std::string, Workload>;

std::vector<Entry> all_workloads() {
  std::vector<Entry> entries;
  for (const auto list : {knn_workloads, pair_workloads, hod_workloads, table_workloads}) {
    for (Workload& workload : list()) {
      const char* group = workload.goal > 0 ? "targets" : workload.peers.empty() ? "others" : "cliffs";
      entries.emplace_back(group, std::move(workload));
    }
  }
  std::ranges::stable_partition(entries, [](const Entry& entry) { return entry.first == "targets"; });
  entries.push_back({"scaling", {"scaling", "W3 from 1e5 to 1e8 points, and on one thread; needs 7 GB", {}}});
  for (const auto list : {reading_workloads, mesh_workloads}) {
    for (Workload& workload : list()) entries.emplace_back("others", std::move(workload));
  }
  return entries;
}

bool passes(const Workload& workload, const Settings& settings) {
  if (!workload.make) return time_scaling(settings);
  const Job job = workload.make();
  return (job.type == "read_catalog" ? time_reading : compare_with_peers)(workload, job, settings);
}

int run(int argc, char** argv) {
  const std::vector<Entry> entries = all_workloads();
  std::set<std::string> known;
  for (const auto& [group, workload] : entries) known.insert({group, workload.name});

  std::map<std::string, std::int64_t> targets;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    targets[hwy::TargetName(target)] = target;

  Settings settings;
  std::set<std::string> names{"targets", "cliffs", "scaling"};
  int threads = 2;
  bool list = false;
  CLI::App app("Times nodes against their peers, after checking that the answers agree.");
  app.add_option("workloads", names, "Workloads, or groups of them")
      ->check(CLI::IsMember(known))
      ->capture_default_str();
  app.add_option("--peers", settings.environments, "The folder that scripts/benchmark installs the peers in");
  app.add_option("--threads", threads)->check(CLI::PositiveNumber)->capture_default_str();
  app.add_option("--seconds", settings.seconds, "Repeat each side for this long")->capture_default_str();
  app.add_option_function<std::string>(
         "--simd", [&](const std::string& name) { hwy::SetSupportedTargetsForTest(targets.at(name)); },
         "By default, the best that the processor has")
      ->check(CLI::IsMember(targets));
  app.add_flag("--alone", settings.alone, "Run no peers");
  app.add_flag("--list", list, "Describe all workloads");
  CLI11_PARSE(app, argc, argv);

  bool passed = true;
  with_threads(threads, [&] {
    for (const auto& [group, workload] : entries) {
      if (list) {
        fmt::print("{:<18} {:<8} {}\n", workload.name, group, workload.description);
      } else if (names.contains(group) || names.contains(workload.name)) {
        passed &= passes(workload, settings);
        std::fflush(stdout);
      }
    }
  });
  return passed ? 0 : 1;
}

}  // namespace
}  // namespace cosmoloom::benchmarks

int main(int argc, char** argv) {
  try {
    return cosmoloom::benchmarks::run(argc, argv);
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
}
