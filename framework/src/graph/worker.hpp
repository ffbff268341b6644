#pragma once

#include <exception>

#include "graph/engine.hpp"
#include "parallel/transport.hpp"

namespace cosmoloom {

/// Does what rank 0 asks, until it is dismissed.
void serve(Transport& transport, const Graph& graph, Engine& engine, const Journal& journal);

/// Tells rank 0 of an error, and waits for it to end the job.
void report_and_wait(Transport& transport, const std::exception& error);

}  // namespace cosmoloom
