#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "graph/document.hpp"
#include "plugin/registry.hpp"

namespace cosmoloom {

/// A node below `node` that gives `option`, if all those below whose types have that option give it alike.
std::optional<std::string> option_below(const Document& document, const Registry& registry,
                                        const std::string& node, std::string_view option);

}  // namespace cosmoloom
