#include "graph/prior_edges.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "graph/options.hpp"

namespace cosmoloom {
namespace {

/// Distances from the edge are fractions of the prior, in which the posterior of a parameter that the data do
/// not constrain is flat. The range that holds 97.5% of the posterior is cut into ten bins. The first then
/// has 9.75% if it is flat, and 17.7% if it is a Gaussian that peaks on the edge.
bool piles_up(const Samples& samples, std::size_t column, const Prior& prior, bool upper) {
  std::vector<std::pair<double, double>> draws;  // Distance and weight
  double total = 0, squares = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      const double below = prior.cumulative(chain.values[row * samples.columns.size() + column]),
                   weight = chain.weights[row];
      if (!(weight > 0 && below >= 0 && below <= 1)) continue;
      draws.emplace_back(upper ? 1 - below : below, weight);
      total += weight;
      squares += weight * weight;
    }
  }
  if (draws.empty()) return false;
  std::ranges::sort(draws);
  double sum = 0;
  const double reach = std::find_if(draws.begin(), draws.end() - 1, [&](const auto& draw) {
                         return (sum += draw.second) >= 0.975 * total;
                       })->first;
  std::array<double, 10> bins{};
  for (const auto& [distance, weight] : draws) {
    if (distance < reach)
      bins[std::min<std::size_t>(9, static_cast<std::size_t>(10 * distance / reach))] += weight / total;
  }
  const double noise =
      0.3 / std::sqrt(samples.columns[column].effective_samples.value_or(total * total / squares));
  return bins[0] > std::max(0.15, 0.1 + 4 * noise) && bins[0] > 0.85 * std::ranges::max(bins);
}

}  // namespace

std::vector<std::string> prior_edge_warnings(const Samples& samples, const Graph& graph) {
  const std::vector<Parameter>& free = graph.parameters.free;
  std::vector<std::string> warnings;
  for (std::size_t column = 0; column < samples.columns.size(); ++column) {
    const auto parameter = std::ranges::find(free, samples.columns[column].name, &Parameter::name);
    if (parameter == free.end()) continue;
    const Prior& prior = parameter->prior;
    for (const bool upper : {false, true}) {
      const double edge = upper ? prior.max() : prior.min(), step = (upper ? 1e-6 : -1e-6) * prior.width();
      if (!std::isfinite(edge) || !piles_up(samples, column, prior, upper) ||
          !options_allow(graph, parameter - free.begin(), edge + step)) {
        continue;
      }
      warnings.push_back(fmt::format(
          "the posterior of \"{}\" piles up at the {} edge of its prior, {}, so the prior sets its "
          "mean and intervals; widen the prior, or quote a limit",
          parameter->name, upper ? "upper" : "lower", edge));
    }
  }
  return warnings;
}

}  // namespace cosmoloom
