#pragma once

#include <cstdint>
#include <span>

#include "graph/graph.hpp"

namespace cosmoloom {

/// Rethrows the current exception, keeping its kind, with the node and the parameter values in its message.
/// One that comes from a node further up already has them.
[[noreturn]] void rethrow_with_place(const Graph& graph, const Node& node, std::span<const double> parameters,
                                     std::uint64_t seed);

}  // namespace cosmoloom
