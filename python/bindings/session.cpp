#include "session.hpp"

#include <cosmoloom/parallel.hpp>

#include <nlohmann/json.hpp>

#include "graph/fits.hpp"
#include "graph/outputs.hpp"
#include "graph/pipeline_files.hpp"
#include "graph/stored.hpp"

namespace cosmoloom::python {
namespace {

Graph graph_of(const Request& request) {
  Document document(parse_json(request.pipeline, "the pipeline"), {});
  for (const auto& [path, label, folder] : request.origins) document.set_origin(path, {label, folder});
  Registry registry = request.registry;
  for (const auto& type : request.python_types) registry.add(define_node(type));
  return {std::move(document), std::move(registry)};
}

}  // namespace

std::pair<std::string, Origins> read_pipeline(const std::string& path) {
  const Document document = Document::read(path);
  Origins origins;
  for (const auto& [part, origin] : document.origins())
    origins.emplace_back(part, origin.label, origin.folder);
  return {to_text(document.root()), origins};
}

Session::Session(const Request& request, Results results)
    : graph_(graph_of(request)),
      fingerprints_(graph_, !request.folder.empty()),
      journal_(request.quiet ? nullptr : stderr) {
  Services services;
  if (!request.folder.empty()) services.disk = &disk_.emplace(request.folder + "/cache", journal_);
  if (results != Results::keep_in_memory) {
    folder_.emplace(request.folder, graph_, fingerprints_, results == Results::save_by_force);
    services.save_partial = [this](const std::string& node, const detail::Value& value) {
      folder_->save_partial(node, value);
    };
  }
  engine_.emplace(graph_, fingerprints_, journal_, services);
}

std::pair<std::vector<std::pair<std::string, detail::Value>>, Record> Session::run() {
  require_writable_files(graph_);
  const auto start = std::chrono::steady_clock::now();
  const std::vector<detail::Value> values = evaluate_outputs(graph_, *engine_, journal_);
  std::vector<std::pair<std::string, detail::Value>> outputs;
  for (const std::size_t node : graph_.outputs)
    outputs.emplace_back(graph_.nodes[node].name, values[outputs.size()]);
  const RunCost cost{engine_->timings(),
                     std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                     thread_count()};
  Record fits = best_fits(graph_, *engine_, values);
  journal_.end_progress();

  Record header = results_format.blank();
  header.set("seed", static_cast<std::int64_t>(graph_.seed)).set("pipeline", to_text(filled_in(graph_)));
  header.set("messages", journal_.messages()).set("fits", fits);
  if (folder_) folder_->save(values, std::move(fits), journal_, cost);
  return {std::move(outputs), std::move(header)};
}

std::vector<Parameter> Session::parameters() const {
  std::vector<Parameter> parameters;
  for (const std::size_t index : graph_.nodes[graph_.outputs[0]].dependence.parameters)
    parameters.push_back(graph_.parameters.free[index]);
  return parameters;
}

std::vector<Outcome> Session::evaluate(const std::vector<std::vector<double>>& points,
                                       std::optional<std::uint64_t> seed) {
  const std::size_t node = graph_.outputs[0];
  if (const auto writer = graph_.nodes[node].writer) {
    throw BadInput("a model is evaluated many times, so it cannot hold node \"{}\", which writes a file",
                   graph_.nodes[*writer].name);
  }
  std::vector<Outcome> outcomes(points.size());
  parallel_for(points.size(), [&](std::size_t i) {
    outcomes[i] = engine_->evaluate(node, {points[i], seed.value_or(graph_.seed)});
  });
  journal_.end_progress();
  return outcomes;
}

}  // namespace cosmoloom::python
