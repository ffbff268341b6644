#include <cosmoloom/parallel.hpp>

#include "cli/commands.hpp"
#include "cli/printing.hpp"
#include "graph/cluster.hpp"
#include "graph/engine.hpp"
#include "graph/fits.hpp"
#include "graph/interrupt.hpp"
#include "graph/output_folder.hpp"
#include "graph/outputs.hpp"
#include "graph/pipeline_files.hpp"
#include "graph/worker.hpp"
#include "parallel/pool.hpp"

namespace cosmoloom::cli {
namespace {

void show_timings(const std::vector<Timing>& timings, Journal& journal) {
  journal.show(fmt::format("{:<20} {:>12} {:>12} {:>14}", "node", "evaluations", "seconds", "ms each"));
  for (const auto& [node, evaluations, seconds] : timings) {
    if (evaluations == 0) continue;
    journal.show(fmt::format("{:<20} {:>12} {:>12.3f} {:>14.4f}", node, evaluations, seconds,
                             1e3 * seconds / static_cast<double>(evaluations)));
  }
}

void lead(const Graph& graph, const Fingerprints& fingerprints, const RunOptions& options) {
  const auto start = std::chrono::steady_clock::now();
  Journal journal(stderr);
  Services services;
  std::optional<OutputFolder> folder;
  std::optional<DiskCache> disk;
  if (!options.output_folder.empty()) {
    folder.emplace(options.output_folder, graph, fingerprints, options.force);
    services.disk = &disk.emplace(folder->cache_path(), journal);
    services.save_partial = [&](const std::string& node, const detail::Value& value) {
      folder->save_partial(node, value);
    };
    catch_interrupts();
  }
  require_writable_files(graph);
  std::optional<Cluster> cluster;
  if (options.transport != nullptr) services.cluster = &cluster.emplace(*options.transport, journal);
  Engine engine(graph, fingerprints, journal, services);
  if (cluster) cluster->await_workers(engine.signature());

  const std::vector<detail::Value> values = evaluate_outputs(graph, engine, journal);
  std::vector<Output> outputs;
  for (const std::size_t node : graph.outputs)
    outputs.push_back({graph.nodes[node].name, values[outputs.size()]});
  const RunCost cost{engine.timings(),
                     std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                     thread_count(), options.transport != nullptr ? options.transport->ranks() : 1};
  Record fits = folder ? best_fits(graph, engine, values) : Record();
  if (cluster) cluster->dismiss_workers();
  journal.end_progress();
  if (options.timings) show_timings(cost.timings, journal);
  // Neither a full disk nor a closed pipe may cost the answer its other way out.
  try {
    if (folder) folder->save(values, std::move(fits), journal, cost);
  } catch (const std::exception&) {
    print(outputs, options.json);
    std::fflush(stdout);  // MPI_Abort would not
    throw;
  }
  print(outputs, options.json);
}

}  // namespace

void run(const Graph& graph, const RunOptions& options) {
  const Fingerprints fingerprints(graph, !options.output_folder.empty() || options.transport != nullptr);
  with_threads(options.threads > 0 ? options.threads : default_thread_count(), [&] {
    if (options.transport == nullptr || options.transport->rank() == 0)
      return lead(graph, fingerprints, options);
    Journal unseen(nullptr);
    Engine engine(graph, fingerprints, unseen);
    serve(*options.transport, graph, engine, unseen);
  });
}

}  // namespace cosmoloom::cli
