#include "models/knn_theory/counts.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

double factorial_moment(std::span<const double> tails, std::int64_t order) {
  // Summed by parts: each CDF is weighted by the step from N = k − 1 to k, order × (k − 1) ... (k − order +
  // 1).
  double sum = 0;
  for (std::int64_t k = order; k <= std::ssize(tails); ++k) {
    auto step = static_cast<double>(order);
    for (std::int64_t i = 1; i < order; ++i) step *= static_cast<double>(k - i);
    sum += step * tails[k - 1];
  }
  return sum;
}

Cumulants cumulants(std::span<const double> tails) {
  const double mean = factorial_moment(tails, 1);
  double second = 0, third = 0, fourth = 0;
  for (std::size_t count = 0; count <= tails.size(); ++count) {
    const double probability =
        (count == 0 ? 1 : tails[count - 1]) - (count < tails.size() ? tails[count] : 0);
    const double excess = static_cast<double>(count) - mean, term = probability * excess * excess;
    second += term;
    third += term * excess;
    fourth += term * excess * excess;
  }
  return {mean, second, third, fourth - 3 * second * second};
}

double void_probability(std::span<const double> tails, double kept) {
  double sum = 0, above = 1, all_dropped = 1;
  for (const double tail : tails) {
    sum += (above - tail) * all_dropped;
    above = tail;
    all_dropped *= 1 - kept;
    if (all_dropped == 0) return sum;
  }
  return sum + above * all_dropped;
}

std::vector<double> extrapolated(std::span<const double> tails) {
  std::vector<double> longer(tails.begin(), tails.end());
  if (!(tails.back() > 0)) return longer;
  const std::size_t steps = (tails.size() + 3) / 4;
  const double before = steps < tails.size() ? tails[tails.size() - 1 - steps] : 1;
  const double factor = std::min(std::pow(tails.back() / before, 1 / static_cast<double>(steps)), 0.98);
  while (longer.back() > 1e-6 * tails.back()) longer.push_back(longer.back() * factor);
  return longer;
}

}  // namespace cosmoloom::models
