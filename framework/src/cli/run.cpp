#include "cli/commands.hpp"
#include "cli/printing.hpp"
#include "graph/engine.hpp"
#include "graph/output_folder.hpp"
#include "parallel/pool.hpp"

namespace cosmoloom::cli {
namespace {

void show_timings(const Engine& engine, Journal& journal) {
  journal.show(fmt::format("{:<20} {:>12} {:>12} {:>14}", "node", "evaluations", "seconds", "ms each"));
  for (const auto& [node, evaluations, seconds] : engine.timings()) {
    if (evaluations == 0) continue;
    journal.show(fmt::format("{:<20} {:>12} {:>12.3f} {:>14.4f}", node, evaluations, seconds,
                             1e3 * seconds / static_cast<double>(evaluations)));
  }
}

}  // namespace

void run(const Graph& graph, const RunOptions& options) {
  const bool keeps_files = !options.output_folder.empty();
  const Fingerprints fingerprints(graph, keeps_files);
  Journal journal(stderr);

  std::optional<OutputFolder> folder;
  std::optional<DiskCache> disk;
  if (keeps_files) {
    folder.emplace(options.output_folder, graph, fingerprints, options.force);
    disk.emplace(folder->cache_path(), journal);
  }
  Engine engine(graph, fingerprints, journal, disk ? &*disk : nullptr,
                [&](const std::string& node, const detail::Value& value) {
                  if (folder) folder->save_partial(node, value);
                });

  std::vector<detail::Value> values;
  std::vector<Output> outputs;
  with_threads(options.threads > 0 ? options.threads : default_thread_count(), [&] {
    for (const std::size_t node : graph.outputs) {
      values.push_back(engine.evaluate(node));
      outputs.push_back({graph.nodes[node].name, values.back()});
    }
    journal.end_progress();
    if (options.timings) show_timings(engine, journal);
    // Printed first, so that a full disk does not lose the answer.
    print(outputs, options.json);
    if (folder) folder->save(values, journal);
  });
}

}  // namespace cosmoloom::cli
