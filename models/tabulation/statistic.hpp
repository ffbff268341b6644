#pragma once

#include <cosmoloom/pairs.hpp>
#include <cosmoloom/summary.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace cosmoloom::models {

/// One of the binned two-point statistics of a periodic box, as a linear function of its pair counts.
///
/// Pairs are summed in *slots*. Those are the bins, or for multipoles each order within each bin of s.
class TabulatedStatistic {
 public:
  /// ξ in r, in (rp, pi) or in (s, mu), with mu from 0 to 1.
  static TabulatedStatistic correlation(PairBins bins);
  static TabulatedStatistic projected(std::vector<double> rp, double pi_max);
  static TabulatedStatistic multipoles(std::vector<double> s, std::vector<std::int64_t> ells,
                                       std::size_t mu_bins);

  const PairBins& bins() const { return bins_; }
  /// The name and axes that a measurement has, with no values.
  const Summary& layout() const { return layout_; }
  std::size_t size() const { return outer_bins() * slots_per_outer_bin(); }
  std::size_t outer_bins() const { return bins_.edges.size() - 1; }
  std::size_t slots_per_outer_bin() const { return ells_.empty() ? bins_.inner_size() : ells_.size(); }
  /// The volume around a point that the outer bins up to `edge` reach, (Mpc/h)³.
  double volume_within(std::size_t edge) const;

  /// The number of multipoles; 0 for the other statistics.
  std::size_t orders() const { return ells_.size(); }
  /// What a pair in this bin of mu adds to each order.
  const double* legendre(std::size_t mu_bin) const { return &legendre_[mu_bin * ells_.size()]; }

  /// Where a slot stands among the statistic's values.
  std::size_t place_of(std::size_t slot) const;
  /// What a slot's sum over all pairs, as a fraction of them, is multiplied by in a box of unit volume.
  double scale_of(std::size_t slot) const;
  /// That product for unclustered points, which the statistic subtracts. It goes by place, not by slot.
  double uniform(std::size_t place) const;

  Record to_record() const;
  static TabulatedStatistic from_record(const Record& record);

 private:
  PairBins bins_;
  Summary layout_;
  double depth_ = 1;  ///< 2 pi_max for wp
  std::vector<std::int64_t> ells_;
  std::vector<double> legendre_;
};

}  // namespace cosmoloom::models
