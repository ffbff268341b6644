#pragma once

#include <span>
#include <string_view>

namespace cosmoloom {

/// A function that expressions may call. One of its three forms is set.
struct ExpressionFunction {
  std::string_view name;
  double (*of_one)(double) = nullptr;
  double (*of_two)(double, double) = nullptr;
  double (*of_many)(const double*, int) = nullptr;
};

/// These replace muParser's own, which differ between its versions and include a random number.
std::span<const ExpressionFunction> expression_functions();

}  // namespace cosmoloom
