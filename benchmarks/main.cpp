#include "spatial/simd_targets.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>
#include <malloc.h>
#include <unistd.h>
#include <CLI/CLI.hpp>
#include <cosmoloom/summary.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "graph/call.hpp"
#include "parallel/pool.hpp"
#include "peers/peers.hpp"

namespace cosmoloom::benchmarks {
namespace {

struct Settings {
  std::vector<std::string> names;
  std::string python;
  int threads = 2;
  double seconds = 1;
  bool alone = false, list = false;
};

double status_megabytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = std::nan("");
  for (std::string word; status >> word;) {
    if (word == key) status >> kilobytes;
  }
  return kilobytes / 1024;
}

/// The most memory that `work` adds, in MB; NaN where the system does not tell.
double peak_memory(FunctionRef<void()> work) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";  // Resets the high-water mark
  const double before = status_megabytes("VmRSS:");
  work();
  return status_megabytes("VmHWM:") - before;
}

/// The quickest of as many runs as it takes to spend `seconds`.
Answer best_of(double seconds, FunctionRef<Answer()> run) {
  Answer best = run();
  for (double spent = best.seconds; spent < seconds;) {
    const double again = run().seconds;
    best.seconds = std::min(best.seconds, again);
    spent += again;
  }
  return best;
}

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = a.size() == b.size() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    largest = std::isnan(a[i] - b[i]) ? HUGE_VAL : std::max(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

/// Returns whether the catalogue came back as it was written.
bool time_reading(const Workload& workload, const Job& job, const Settings& settings) {
  const auto& [extension, written] = *job.inputs.begin();
  const std::string path =
      std::filesystem::temp_directory_path() / fmt::format("cosmoloom-benchmark-{}{}", getpid(), extension);
  const std::unique_ptr<const char, void (*)(const char*)> removed(
      path.c_str(), [](const char* file) { std::remove(file); });
  call<Catalog>("write_catalog", fmt::format(R"({{"path": "{}"}})", path), {{"catalog", written}});
  const std::string options = fmt::format(R"({{"path": "{}", {})", path, job.options.substr(1));
  Catalog read;
  const auto node = [&] {
    read = {};
    return timed([&] {
      read = call<Catalog>(job.type, options);
      return std::vector<double>();
    });
  };
  const double memory = peak_memory([&] { node(); }), seconds = best_of(settings.seconds, node).seconds;
  const double file = static_cast<double>(std::filesystem::file_size(path)) / 1e6;
  const bool agrees =
      read.size() < written.size() || std::ranges::equal(read.reals("vz"), written.reals("vz"));
  fmt::print(
      "{:<12} {:<10} {:8.4f} s  {:.0f} MB at {:.0f} MB/s; {} rows, in {:.2f} times the memory of their "
      "columns{}\n",
      workload.name, "cosmoloom", seconds, file, file / seconds, read.size(),
      memory * (1 << 20) / static_cast<double>(read.bytes()), agrees ? "" : "; VALUES DIFFER");
  return agrees;
}

/// Returns whether every peer gave the same answer.
bool compare(const Workload& workload, const Settings& settings) {
  const Job job = workload.make();
  if (job.type == "read_catalog") return time_reading(workload, job, settings);
  std::vector<NamedValue> inputs;
  for (const auto& [port, catalog] : job.inputs) inputs.emplace_back(port, catalog);
  const auto node = [&] {
    return timed([&] {
      if (!job.work) return call<Summary>(job.type, job.options, inputs).values;
      job.work();
      return std::vector<double>();
    });
  };
  Answer ours{};
  const double memory = peak_memory([&] { ours = node(); });
  if (ours.seconds < 10 * settings.seconds)
    ours = best_of(settings.seconds, node);  // A long run needs no warming up
  fmt::print("{:<12} {:<15} {:8.4f} s  {:.0f} MB beyond the inputs\n", workload.name, "cosmoloom",
             ours.seconds, memory);

  bool agreed = true;
  for (const std::string& peer : settings.alone ? std::vector<std::string>() : workload.peers) {
    if (peer != "nanoflann" && settings.python.empty()) {
      fmt::print("{:<12} {:<15} not run without --python\n", "", peer);
      continue;
    }
    const Answer theirs = best_of(settings.seconds, [&] {
      return peer == "nanoflann" ? run_nanoflann(job) : run_python_peer(settings.python, peer, job);
    });
    const double difference = largest_difference(ours.values, theirs.values);
    const bool agrees = difference <= workload.tolerance;
    fmt::print("{:<12} {:<15} {:8.4f} s  {:.1f}x; {} by {:.1e}\n", "", peer, theirs.seconds,
               theirs.seconds / ours.seconds, agrees ? "values differ at most" : "DISAGREES", difference);
    agreed &= agrees;
  }
  std::fflush(stdout);
  return agreed;
}

int run(int argc, char** argv) {
  std::vector<Workload> workloads = knn_workloads();
  std::ranges::move(pair_workloads(), std::back_inserter(workloads));
  std::ranges::move(reading_workloads(), std::back_inserter(workloads));
  std::ranges::move(mesh_workloads(), std::back_inserter(workloads));
  std::vector<std::string> known;
  for (const Workload& workload : workloads) known.push_back(workload.name);

  std::map<std::string, std::int64_t> targets;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    targets[hwy::TargetName(target)] = target;

  Settings settings;
  CLI::App app("Times nodes against their peers, after checking that the answers agree.");
  app.add_option("workloads", settings.names, "By default, all")->check(CLI::IsMember(known));
  app.add_option("--python", settings.python, "An interpreter that has the Python peers");
  app.add_option("--threads", settings.threads)->check(CLI::PositiveNumber)->capture_default_str();
  app.add_option("--seconds", settings.seconds, "Repeat each side for this long")->capture_default_str();
  app.add_option_function<std::string>(
         "--simd", [&](const std::string& name) { hwy::SetSupportedTargetsForTest(targets.at(name)); },
         "By default, the best that the processor has")
      ->check(CLI::IsMember(targets));
  app.add_flag("--alone", settings.alone, "Run no peers");
  app.add_flag("--list", settings.list, "Describe the workloads");
  CLI11_PARSE(app, argc, argv);

  bool agreed = true;
  with_threads(settings.threads, [&] {
    for (const Workload& workload : workloads) {
      if (!settings.names.empty() && std::ranges::count(settings.names, workload.name) == 0) continue;
      if (settings.list) {
        fmt::print("{:<12} {}\n", workload.name, workload.description);
      } else {
        agreed &= compare(workload, settings);
      }
    }
  });
  return agreed ? 0 : 1;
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
