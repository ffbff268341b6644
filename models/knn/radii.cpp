#include "models/knn/radii.hpp"

#include <gsl/gsl_sf_gamma.h>

#include <cmath>
#include <numbers>

namespace cosmoloom::models {

double poisson_radius(std::int64_t k, double quantile, double density) {
  if (k == 0) return 0;
  // The Erlang CDF is P(k, mean count). Bisection, since GSL's inverse gives up in the tails.
  const auto rank = static_cast<double>(k);
  double low = 0, high = rank + 10 * std::sqrt(rank) + 40;
  while (high - low > 1e-14 * high && high > 1e-300) {
    const double middle = (low + high) / 2;
    (gsl_sf_gamma_inc_P(rank, middle) < quantile ? low : high) = middle;
  }
  return std::cbrt(3 * high / (4 * std::numbers::pi * density));
}

double stencil_derivative(std::int64_t order, const std::array<double, 9>& values, double step) {
  // The central differences' weights at 1 to 4 steps from the centre.
  constexpr std::array<std::array<double, 4>, 3> weights{{{4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280},
                                                          {8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560},
                                                          {-61.0 / 30, 169.0 / 120, -3.0 / 10, 7.0 / 240}}};
  double sum = 0;
  for (std::size_t i = 1; i <= 4; ++i) {
    const double ahead = values[4 + i] - values[4], behind = values[4 - i] - values[4];
    sum += weights.at(order - 1)[i - 1] * (order == 2 ? ahead + behind : ahead - behind);
  }
  return sum / std::pow(step, order);
}

}  // namespace cosmoloom::models
