#include "expression/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cosmoloom {
namespace {

/// An undefined argument makes the result undefined, wherever it stands.
template <bool Greatest>
double extreme_of(const double* numbers, int count) {
  const std::span all(numbers, count);
  if (std::ranges::any_of(all, [](double x) { return std::isnan(x); })) return std::nan("");
  return Greatest ? std::ranges::max(all) : std::ranges::min(all);
}

}  // namespace

std::span<const ExpressionFunction> expression_functions() {
  static constexpr auto functions = std::to_array<ExpressionFunction>({
      {"sqrt", [](double x) { return std::sqrt(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"ln", [](double x) { return std::log(x); }},
      {"log", [](double x) { return std::log(x); }},
      {"log10", [](double x) { return std::log10(x); }},
      {"log2", [](double x) { return std::log2(x); }},
      {"abs", [](double x) { return std::abs(x); }},
      {"floor", [](double x) { return std::floor(x); }},
      {"ceil", [](double x) { return std::ceil(x); }},
      {"round", [](double x) { return std::round(x); }},
      {"sin", [](double x) { return std::sin(x); }},
      {"cos", [](double x) { return std::cos(x); }},
      {"tan", [](double x) { return std::tan(x); }},
      {"asin", [](double x) { return std::asin(x); }},
      {"acos", [](double x) { return std::acos(x); }},
      {"atan", [](double x) { return std::atan(x); }},
      {"sinh", [](double x) { return std::sinh(x); }},
      {"cosh", [](double x) { return std::cosh(x); }},
      {"tanh", [](double x) { return std::tanh(x); }},
      {"erf", [](double x) { return std::erf(x); }},
      {"erfc", [](double x) { return std::erfc(x); }},
      {.name = "pow", .of_two = [](double x, double y) { return std::pow(x, y); }},
      {.name = "atan2", .of_two = [](double y, double x) { return std::atan2(y, x); }},
      {.name = "min", .of_many = extreme_of<false>},
      {.name = "max", .of_many = extreme_of<true>},
  });
  return functions;
}

}  // namespace cosmoloom
