#pragma once

#include <string>
#include <string_view>
#include <vector>

// The names of columns and units, as people write them.

namespace cosmoloom::io {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
/// The parts between any of the `marks`, less the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view marks);

/// Lower case, without spaces, hyphens and underscores: what two spellings of a name have in common.
std::string name_key(std::string_view name);

struct Heading {
  std::string name, unit;
};

/// Parts "x [kpc/h]" or "x (kpc/h)". A number in brackets, as in "x(17)", is no unit.
Heading parse_heading(std::string_view heading);

}  // namespace cosmoloom::io
