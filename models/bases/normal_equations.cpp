#include "models/bases/normal_equations.hpp"

#include <gsl/gsl_linalg.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// By Jacobi's method, which finds small singular values to their own precision.
struct Decomposition {
  Decomposition(std::vector<double> matrix, std::size_t size)
      : left(std::move(matrix)), right(left.size()), values(size) {
    auto u = gsl_matrix_view_array(left.data(), size, size),
         v = gsl_matrix_view_array(right.data(), size, size);
    auto s = gsl_vector_view_array(values.data(), size);
    if (gsl_linalg_SV_decomp_jacobi(&u.matrix, &v.matrix, &s.vector) != 0) values.assign(size, NAN);
  }

  double condition() const { return std::ranges::max(values) / std::ranges::min(values); }

  std::vector<double> left, right, values;
};

}  // namespace

std::optional<std::vector<double>> solve(const NormalEquations& equations) {
  const std::size_t size = equations.vector.size();
  std::vector<double> scales, scaled = equations.tensor, vector = equations.vector, solution(size);
  for (std::size_t i = 0; i < size; ++i) {
    scales.push_back(1 / std::sqrt(std::abs(scaled[i * size + i])));
    if (!std::isfinite(scales[i])) return std::nullopt;
    vector[i] *= scales[i];
  }
  for (std::size_t entry = 0; entry < scaled.size(); ++entry) {
    scaled[entry] *= scales[entry / size] * scales[entry % size];
  }
  Decomposition svd(std::move(scaled), size);
  if (!(svd.condition() <= 1e12)) return std::nullopt;

  const auto u = gsl_matrix_view_array(svd.left.data(), size, size);
  const auto v = gsl_matrix_view_array(svd.right.data(), size, size);
  const auto s = gsl_vector_view_array(svd.values.data(), size),
             b = gsl_vector_view_array(vector.data(), size);
  auto x = gsl_vector_view_array(solution.data(), size);
  gsl_linalg_SV_solve(&u.matrix, &v.matrix, &s.vector, &b.vector, &x.vector);
  for (std::size_t i = 0; i < size; ++i) solution[i] *= scales[i];
  return solution;
}

double condition_number(const NormalEquations& equations) {
  return Decomposition(equations.tensor, equations.vector.size()).condition();
}

}  // namespace cosmoloom::models
