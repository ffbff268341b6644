#include "graph/mock_or_observed.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>
#include <cosmoloom/summary.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>

#include "graph/fits.hpp"
#include "graph/options.hpp"

namespace cosmoloom {
namespace {

/// Whether the measurement itself comes through this port. A covariance or a compression only says how to
/// treat it.
bool carries_data(const Binding& binding) {
  const std::string_view type = binding.slot->port_type;
  return type == Summary::type_name || type == Catalog::type_name || type == Field::type_name;
}

/// Whether a node repeats one that free parameters feed, with their values written out.
bool has_fiducial_options(const Graph& graph, const Node& node) {
  if (!node.definition || !node.dependence.parameters.empty()) return false;
  return std::ranges::any_of(graph.nodes, [&](const Node& other) {
    if (other.definition != node.definition) return false;
    bool any = false;
    for (std::size_t slot = 0; slot < node.bindings.size(); ++slot) {
      const Binding &own = node.bindings[slot], &varied = other.bindings[slot];
      if (varied.formulas.empty()) continue;
      if (!own.json || canonical(*own.json) != canonical(option_at(varied, graph.fiducial()))) return false;
      any = true;
    }
    return any;
  });
}

bool is_mock(const Graph& graph, std::size_t data) {
  if (has_fiducial_options(graph, graph.nodes[data])) return true;
  std::vector<bool> reached(data + 1);
  reached[data] = true;
  for (std::size_t index = data + 1; index-- > 0;) {
    const Node& node = graph.nodes[index];
    for (const Binding& binding : node.bindings) {
      if (!reached[index] || binding.slot->name == "like") continue;  // That port lends only its bins
      for (const std::size_t source : binding.sources) {
        const Node& above = graph.nodes[source];
        // Parameters that stop at a model port are held at their values, as by mock_data.
        const bool held = !std::ranges::includes(node.dependence.parameters, above.dependence.parameters);
        if ((held && carries_data(binding)) || has_fiducial_options(graph, above)) return true;
        if (carries_data(binding)) reached[source] = true;
      }
    }
  }
  return false;
}

}  // namespace

bool fits_observed_data(const Graph& graph, std::size_t likelihood) {
  return std::ranges::any_of(terms_of(graph, likelihood), [&](std::size_t term) {
    const std::optional<std::size_t> data = graph.nodes[term].source_at("data", Summary::type_name);
    return data && !is_mock(graph, *data);
  });
}

}  // namespace cosmoloom
