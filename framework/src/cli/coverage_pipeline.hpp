#pragma once

#include <cstdint>
#include <optional>

#include "graph/graph.hpp"

namespace cosmoloom::cli {

/// The pipeline with a `coverage` of each posterior among its outputs, in their place. Each covariance is
/// made once for each of the model's simulations.
Graph coverage_pipeline(const Graph& fit, std::int64_t data_sets, std::optional<std::int64_t> simulations);

}  // namespace cosmoloom::cli
