#pragma once

#include "graph/graph.hpp"

namespace cosmoloom {

/// Whether a likelihood, or a term of it, has "data" that were not made at the parameters' values, which are
/// then no truth.
bool fits_observed_data(const Graph& graph, std::size_t likelihood);

}  // namespace cosmoloom
