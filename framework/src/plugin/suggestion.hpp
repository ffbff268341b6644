#pragma once

#include <span>
#include <string>
#include <string_view>

namespace cosmoloom {

/// The end of a message about an unknown name: `; did you mean "x"?` if one of `names` is close, else the
/// list.
std::string suggest(std::string_view unknown, std::span<const std::string_view> names);

}  // namespace cosmoloom
