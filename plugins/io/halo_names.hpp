#pragma once

#include <cosmoloom/catalog.hpp>

#include <optional>
#include <string_view>

namespace cosmoloom::io {

/// The definition that a name such as "Mvir", "Group_M_Crit200", "R200b" or "cvir" implies, if it is one of
/// that `quantity`: "mass", "radius" or "concentration". "M200" implies none.
std::optional<MassDefinition> definition_in_name(std::string_view name, std::string_view quantity);

}  // namespace cosmoloom::io
