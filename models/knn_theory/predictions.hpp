#pragma once

#include <cstdint>
#include <vector>

namespace cosmoloom::models {

/// P(N ≥ k) for Poisson points with `mean` objects in a cell: the Erlang CDF. 1 for k = 0.
double poisson_cdf(std::int64_t k, double mean);

/// Poisson tracers of a Gaussian field, whose counts have the generating function
/// exp(mean (z − 1) + excess (z − 1)² / 2) (Banerjee & Abel 2021, eq. 17).
struct GaussianCounts {
  double mean;    ///< n V
  double excess;  ///< (n V σ)², the variance of the counts beyond Poisson's

  /// The counts that have these first two CDFs (their eqs. 20 and 21); NaN if there are none.
  static GaussianCounts matching(double cdf_1, double cdf_2);

  /// False once P(N = 1) is negative. `excess` must not be negative.
  bool is_distribution() const { return excess <= mean; }

  /// P(N ≥ k) for k = 1 to `largest_k`. A small one keeps its relative precision down to 1e-200.
  std::vector<double> tails(std::int64_t largest_k) const;
};

}  // namespace cosmoloom::models
