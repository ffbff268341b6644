#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <vector>

// Lists of scales, written out as JSON.

namespace cosmoloom::benchmarks {

inline std::string linear(double first, double last, int count) {
  std::vector<double> values;
  for (int i = 0; i < count; ++i) values.push_back(first + (last - first) * i / (count - 1));
  return fmt::format("[{}]", fmt::join(values, ","));
}

inline std::string logarithmic(double first, double last, int count) {
  std::vector<double> values;
  for (int i = 0; i < count; ++i) values.push_back(first * std::pow(last / first, i / (count - 1.0)));
  return fmt::format("[{}]", fmt::join(values, ","));
}

}  // namespace cosmoloom::benchmarks
