#pragma once

#include "models/pairs/binned.hpp"

namespace cosmoloom::models {

/// A measurement in a periodic box whose values are linear in its bins.
struct BinnedValues {
  bool are_counts = false;       ///< Or else the bins hold ξ
  std::span<const double> bins;  ///< As measured
  std::span<const double> values;
  /// [inner bin][order], where the values are sums over the inner bins, as [order][outer bin]. Empty where
  /// they are the bins themselves.
  std::vector<double> inner_weights{};
};

/// `Summary::by_region` for these values; empty if they are undefined, or are counts with negative weights.
///
/// A pair belongs to the region of its midpoint, which keeps the variance of a long wave of the rows closest
/// to that of their sum. As in the Landy-Szalay estimator, the pairs that the objects would have on average
/// are taken off where those midpoints would lie, and for ξ that also stands for the normalisation. Counts
/// have none, and get that average back at the objects themselves.
std::vector<double> pairs_by_region(const PairSample& first, const PairSample* second, const PairBins& bins,
                                    Precision precision, const BinnedValues& measured, std::size_t per_side);

}  // namespace cosmoloom::models
