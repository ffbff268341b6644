#pragma once

#include <optional>
#include <span>
#include <vector>

namespace cosmoloom::models {

/// T a = v, for a symmetric T.
struct NormalEquations {
  explicit NormalEquations(std::size_t size) : tensor(size * size), vector(size) {}

  std::vector<double> tensor, vector;
};

/// Empty if T is singular: if its condition number, once it is scaled to a unit diagonal, is above 1e12.
std::optional<std::vector<double>> solve(const NormalEquations& equations);

/// The ratio of the largest singular value of T to the smallest.
double condition_number(const NormalEquations& equations);

}  // namespace cosmoloom::models
