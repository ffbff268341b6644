#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace cosmoloom::cli {

/// The pipeline that reads one catalogue and, unless `type` is empty, feeds it to a node of that type. Each
/// of the `flags`, "--OPTION VALUE", goes to that node if it has such an option, or else to the reader.
Graph file_pipeline(const std::string& type, const std::string& file, const std::vector<std::string>& flags);

}  // namespace cosmoloom::cli
