#pragma once

#include <cstdint>
#include <span>

#include "graph/graph.hpp"

namespace cosmoloom {

/// Rethrows the current exception, keeping its kind, with the node and the parameter values in its message.
/// One that comes from a node further up already has them.
[[noreturn]] void rethrow_with_place(const Graph& graph, const Node& node, std::span<const double> parameters,
                                     std::uint64_t seed);

/// Throws an error that another rank met, and whose message already has its place.
[[noreturn]] void rethrow_from_elsewhere(const std::string& message, bool bad_input);

}  // namespace cosmoloom
