#pragma once

#include <cosmoloom/function_ref.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// An expression as muParser is given it, with its variables named v0, v1 and so on.
struct Translation {
  std::string text;
  std::vector<std::size_t> variables;  ///< The place of each in the list of names
};

/// Takes the arguments of `Expression`. muParser cannot read names with "$", "." or "-" in them, always
/// allows assignments and lists, and places its errors loosely, so each token is checked here first.
Translation translate(std::string_view text, std::span<const std::string> names,
                      FunctionRef<std::string(std::string_view)> explain);

}  // namespace cosmoloom
