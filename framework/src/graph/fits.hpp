#pragma once

#include <cosmoloom/record.hpp>

#include <optional>
#include <set>
#include <span>
#include <vector>

#include "graph/engine.hpp"

namespace cosmoloom {

/// A likelihood and the scalars that it is made of, such as the terms of a sum.
std::set<std::size_t> terms_of(const Graph& graph, std::size_t likelihood);

/// All free parameters, with those of the likelihood that `output` explores at the best sample, or where a
/// scalar's details put them. Empty if it explores none, or its result does not give them all.
std::optional<std::vector<double>> best_point(const Graph& graph, const Node& output,
                                              const detail::Value& result);

/// What was compared at the best point of each output that explores a likelihood: for every node in that
/// likelihood with the ports "data" and "model", those two and any "covariance", under OUTPUT/NODE.
/// `values` are those of the graph's outputs.
Record best_fits(const Graph& graph, Engine& engine, std::span<const detail::Value> values);

}  // namespace cosmoloom
