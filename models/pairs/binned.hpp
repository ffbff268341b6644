#pragma once

#include <cosmoloom/summary.hpp>

#include "models/pairs/estimators.hpp"

namespace cosmoloom::models {

/// Bins as the pair kernel takes them.
struct WholeBins {
  PairBins bins;
  std::size_t below;  ///< The number of inner bins that were put before the given ones
};

/// Adds the bins of mu that are missing at either end.
WholeBins with_all_mu(PairBins bins);

/// Weighted pair counts in bins. Here the edges of mu may cover any part of 0 to 1.
class BinnedPairs : public PairStatistic {
 public:
  BinnedPairs(PairBins bins, Precision precision) : bins_(std::move(bins)), precision_(precision) {}

  /// Of ordered pairs, so that within one sample each comes twice.
  std::vector<double> counts(const PairSample& first, const PairSample* second) const;

  std::string key() const override { return key_of(bins_); }
  PairSums measure(const PairSample& first, const PairSample* second, bool as_denominator) const override;
  PairSums scattered(const PairSample& first, const PairSample* second) const override;

 private:
  PairBins bins_;
  Precision precision_;
};

/// The number of bins on the axis `name`. Throws `BadInput` if there is none.
std::size_t bins_between(std::string_view name, std::span<const double> edges);

/// The axis r, rp, pi, s, mu or theta with these edges.
SummaryAxis separation_axis(std::string_view name, const std::vector<double>& edges);

/// The `statistic` of a wp.
std::string projected_correlation_name(double pi_max);

/// ξ in each bin; NaN where the denominator has no pairs.
std::vector<double> binned_correlation(const PairRatio& ratio);

/// wp for each rp, from ξ[rp][pi].
std::vector<double> projected_correlation(std::span<const double> xi, std::span<const double> pi_edges);

/// [ell][s], from ξ[s][mu] in bins that cover 0 to 1, with each polynomial integrated exactly over each bin.
std::vector<double> correlation_multipoles(std::span<const double> xi, std::span<const double> mu_edges,
                                           std::span<const std::int64_t> ells);

/// [mu][ell]: the weight of each bin in `correlation_multipoles`.
std::vector<double> multipole_weights(std::span<const double> mu_edges, std::span<const std::int64_t> ells);

/// Throws `BadInput` unless the orders of multipoles are even, and rise from 0 or more.
void require_even_ells(std::span<const std::int64_t> ells);

}  // namespace cosmoloom::models
