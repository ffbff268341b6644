#include "cli/coverage_pipeline.hpp"

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/samples.hpp>

#include <nlohmann/json.hpp>

#include "graph/mock_or_observed.hpp"

namespace cosmoloom::cli {

Graph coverage_pipeline(const Graph& fit, std::int64_t data_sets, std::optional<std::int64_t> simulations) {
  Document document = fit.document;
  Json outputs = Json::array();
  for (const std::size_t output : fit.outputs) {
    const Node& posterior = fit.nodes[output];
    if (posterior.result_type().name != Samples::type_name) continue;
    if (const auto likelihood = posterior.explored_likelihood();
        likelihood && fits_observed_data(fit, *likelihood)) {
      throw BadInput(
          "\"{}\" fits observed data, which have no truth to compare with; give each parameter a \"value\", "
          "and "
          "put a mock_data node with \"independent\": true in place of the measurement",
          posterior.name);
    }
    Json node{{"type", "coverage"}, {"posterior", "@" + posterior.name}, {"data_sets", data_sets}};
    if (simulations) node["simulations"] = *simulations;
    outputs.push_back(posterior.name + "_coverage");
    document.set(fmt::format("nodes.{}_coverage={}", posterior.name, node.dump()));
  }
  if (outputs.empty())
    throw BadInput("no output of the pipeline is a posterior, so there are no errors to test");
  document.set("outputs=" + outputs.dump());
  for (const Node& node : fit.nodes) {
    const bool can_be_shared = node.result_type().name == Covariance::type_name && node.dependence.seed &&
                               !node.pinned_seed && node.definition->find_slot("seed") != nullptr;
    if (can_be_shared) document.set(fmt::format("nodes.{}.seed={}", node.name, fit.seed));
  }
  return {std::move(document), Registry::standard()};
}

}  // namespace cosmoloom::cli
