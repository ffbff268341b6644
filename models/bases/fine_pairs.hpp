#pragma once

#include "models/bases/factors.hpp"
#include "models/pairs/estimators.hpp"

namespace cosmoloom::models {

/// The pairs in the range of a basis, reduced to rows of `PairFactors` at some thousands of separations. The
/// sum of any smooth function of r over the pairs follows from those, so the radial functions are never
/// evaluated for a pair, and can change without a new count.
class FinePairs : public PairStatistic {
 public:
  FinePairs(const Basis& basis, bool midpoint, Precision precision);

  std::string key() const override;
  PairSums measure(const PairSample& first, const PairSample* second, bool as_denominator) const override;
  PairSums scattered(const PairSample& first, const PairSample* second) const override;

 private:
  /// With each interval between knots cut into equal parts.
  PairBins cut(std::size_t parts) const;
  std::size_t parts_for_two_points() const;
  std::optional<PairSums> count_at_midpoints(const PairSample& first, const PairSample* second) const;
  PairSums share_between_points(const PairSample& first, const PairSample* second, bool with_products) const;

  PairBins intervals_;
  bool steps_;
  std::vector<std::int64_t> ells_;
  PairFactors factors_;
  Precision precision_;
};

}  // namespace cosmoloom::models
