#include "graph/fits.hpp"

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <algorithm>
#include <cmath>

#include "value/goodness_of_fit.hpp"

namespace cosmoloom {
namespace {

void gather_terms(const Graph& graph, std::size_t node, std::set<std::size_t>& terms) {
  if (graph.nodes[node].result_type().name != Scalar::type_name || !terms.insert(node).second) return;
  for (const Binding& binding : graph.nodes[node].bindings) {
    if (binding.slot->kind == detail::SlotKind::model) continue;
    for (const std::size_t source : binding.sources) gather_terms(graph, source, terms);
  }
}

/// Empty if the node compares nothing, or the point is impossible.
std::optional<Record> compared_by(const Graph& graph, Engine& engine, const Node& term,
                                  const std::vector<double>& parameters) {
  const std::optional<std::size_t> data = term.source_at("data", Summary::type_name),
                                   model = term.source_at("model", Summary::type_name),
                                   covariance = term.source_at("covariance", Covariance::type_name);
  if (!data || !model) return {};
  Record compared;
  for (const auto& [port, source] : {std::pair{"data", data}, {"model", model}, {"covariance", covariance}}) {
    if (!source) continue;
    Point point{.parameters = {}, .seed = graph.seed};
    for (const std::size_t index : graph.nodes[*source].dependence.parameters)
      point.parameters.push_back(parameters[index]);
    const detail::Value value = engine.evaluate(*source, point).value;
    if (!value) return {};
    compared.set(port, value.type->to_record(value.object.get()).set("type", std::string(value.type->name)));
  }
  return compared;
}

}  // namespace

std::set<std::size_t> terms_of(const Graph& graph, std::size_t likelihood) {
  std::set<std::size_t> terms;
  gather_terms(graph, likelihood, terms);
  return terms;
}

std::optional<std::vector<double>> best_point(const Graph& graph, const Node& output,
                                              const detail::Value& result) {
  const std::optional<std::size_t> likelihood = output.explored_likelihood();
  if (!likelihood) return {};
  Scalar best;
  if (result.type->name == Scalar::type_name) best = result.as<Scalar>();
  if (result.type->name == Samples::type_name) {
    const auto& samples = result.as<Samples>();
    for (const double value : BestSample(samples).values)
      best.details.emplace_back(samples.columns[best.details.size()].name, value);
  }
  std::vector<double> point = graph.fiducial();
  for (const std::size_t index : graph.nodes[*likelihood].dependence.parameters) {
    point[index] = best.detail(graph.parameters.free[index].name).value_or(std::nan(""));
    if (std::isnan(point[index])) return {};
  }
  return point;
}

Record best_fits(const Graph& graph, Engine& engine, std::span<const detail::Value> values) {
  Record fits;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Node& output = graph.nodes[graph.outputs[i]];
    const auto point = best_point(graph, output, values[i]);
    if (!point) continue;
    Record fit;
    for (const std::size_t term : terms_of(graph, *output.explored_likelihood())) {
      if (auto compared = compared_by(graph, engine, graph.nodes[term], *point))
        fit.set(graph.nodes[term].name, std::move(*compared));
    }
    if (!fit.entries().empty()) fits.set(output.name, std::move(fit));
  }
  return fits;
}

}  // namespace cosmoloom
