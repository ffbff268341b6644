#pragma once

#include <cosmoloom/samples.hpp>

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace cosmoloom {

/// One for each end of a prior at which the posterior piles up, unless an option allows nothing beyond it.
std::vector<std::string> prior_edge_warnings(const Samples& samples, const Graph& graph);

}  // namespace cosmoloom
