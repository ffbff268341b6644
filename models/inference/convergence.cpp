#include "models/inference/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

namespace cosmoloom::models {

Convergence diagnose(std::span<const std::vector<double>> chains) {
  const std::size_t length = chains[0].size() / 2;
  const auto n = static_cast<double>(length), m = static_cast<double>(2 * chains.size());

  std::vector<std::vector<double>> halves;  // Each less its mean
  std::vector<double> means;
  for (const auto& chain : chains) {
    for (const auto half : {std::span(chain).first(length), std::span(chain).last(length)}) {
      if (std::ranges::adjacent_find(half, std::not_equal_to()) == half.end()) {
        return {std::numeric_limits<double>::infinity(), 0};
      }
      means.push_back(std::accumulate(half.begin(), half.end(), 0.0) / n);
      for (double& x : halves.emplace_back(half.begin(), half.end())) x -= means.back();
    }
  }
  const auto autocovariance = [&](std::size_t lag) {
    double sum = 0;
    for (const auto& half : halves) {
      for (std::size_t i = lag; i < length; ++i) sum += half[i] * half[i - lag];
    }
    return sum / (m * (n - 1));
  };

  const double grand_mean = std::accumulate(means.begin(), means.end(), 0.0) / m;
  double between = 0;
  for (const double mean : means) between += (mean - grand_mean) * (mean - grand_mean) / (m - 1);
  const double within = autocovariance(0), variance = within * (n - 1) / n + between;

  // Geyer 1992: add the autocorrelations in pairs, for as long as those are positive, and keep them falling.
  const auto correlation = [&](std::size_t lag) { return 1 - (within - autocovariance(lag)) / variance; };
  constexpr std::size_t longest_lag = 2000;  // Past it, the chains are taken to be correlated throughout
  double time = -1, pair = 2;
  for (std::size_t lag = 0; lag + 1 < length; lag += 2) {
    if (lag < longest_lag) pair = std::min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  return {std::sqrt(variance / within), m * n / std::max(time, 1.0)};
}

}  // namespace cosmoloom::models
