#include "graph/outputs.hpp"

#include "graph/derivation.hpp"
#include "graph/fits.hpp"
#include "graph/mock_or_observed.hpp"
#include "graph/prior_edges.hpp"
#include "value/goodness_of_fit.hpp"

namespace cosmoloom {
namespace {

Samples completed(Samples samples, const Node& output, const Graph& graph, Derivation& derivation,
                  Journal& journal) {
  if (const auto likelihood = output.explored_likelihood()) {
    if (fits_observed_data(graph, *likelihood)) {
      for (SampleColumn& column : samples.columns) column.truth.reset();
    }
    for (const std::string& warning : prior_edge_warnings(samples, graph)) journal.warn(output.name, warning);
  }
  derivation.add_to(samples, output);
  return samples;
}

Scalar completed(Scalar peak, const Node& output, const Graph& graph, Derivation& derivation,
                 std::span<const double> point) {
  const std::optional<double> chi2 = peak.detail("chi2"), data_points = peak.detail("data_points");
  if (const auto likelihood = output.explored_likelihood();
      likelihood && chi2 && data_points && !peak.detail("dof")) {
    const double dof =
        *data_points - static_cast<double>(graph.nodes[*likelihood].dependence.parameters.size());
    peak.details.emplace_back("dof", dof);
    peak.details.emplace_back("pte", probability_to_exceed(*chi2, dof));
  }
  derivation.add_to(peak, output, point);
  return peak;
}

}  // namespace

std::vector<detail::Value> evaluate_outputs(const Graph& graph, Engine& engine, Journal& journal) {
  std::vector<detail::Value> values;
  std::optional<Derivation> derivation;
  if (graph.has_fit()) derivation.emplace(graph, engine, journal);
  for (const std::size_t node : graph.outputs) values.push_back(engine.evaluate(node));
  for (std::size_t i = 0; derivation && i < values.size(); ++i) {
    const Node& output = graph.nodes[graph.outputs[i]];
    detail::Value& value = values[i];
    if (value.type->name == Samples::type_name) {
      value = detail::Value::of(completed(value.as<Samples>(), output, graph, *derivation, journal));
    } else if (const auto point = best_point(graph, output, value)) {
      value = detail::Value::of(completed(value.as<Scalar>(), output, graph, *derivation, *point));
    }
  }
  return values;
}

}  // namespace cosmoloom
