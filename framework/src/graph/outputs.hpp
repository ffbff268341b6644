#pragma once

#include <vector>

#include "graph/engine.hpp"

namespace cosmoloom {

/// The results of the graph's outputs. Each fit among them is completed with what only the whole graph tells:
/// its derived quantities, whether it has a truth, and whether a prior cuts it off.
std::vector<detail::Value> evaluate_outputs(const Graph& graph, Engine& engine, Journal& journal);

}  // namespace cosmoloom
