#pragma once

#include <cosmoloom/plugin.hpp>

#include <functional>

#include "cdf.hpp"

namespace cosmoloom::knn_theory {

/// A statistic that is a function of the CDFs in each cell.
class Derivation {
 public:
  /// A cell's value in each row of the result, from its `tails`: its CDFs for k = 1, 2, ..., NaN where the
  /// input lacks that k.
  using Formula = std::function<std::vector<double>(std::span<const double> tails, std::size_t cell)>;

  Derivation(const Cdf& cdf, Formula formula);

  /// Its axes are `rows`, if given, and the scales. A bin that depends on a masked one is masked.
  Summary summary(std::string_view type, std::optional<SummaryAxis> rows) const;

  /// The values [row][cell] that the CDFs would give if they went on beyond the largest k.
  std::vector<double> extrapolated() const;

 private:
  std::vector<double> tails(std::size_t cell, bool hide_masked) const;
  std::vector<double> values(FunctionRef<std::vector<double>(std::size_t)> tails_of) const;

  const Cdf& cdf_;
  std::vector<std::int64_t> ranks_;
  Formula formula_;
};

/// A summary with no axes or values yet, about the same sample as `cdf`.
Summary derived_from(const Summary& cdf, std::string_view type);

/// Warns, and sets the caveat, if a value differs from its `extrapolated` one by more than 0.1% of that or of
/// `floor`.
void warn_if_truncated(const Context& context, const Cdf& cdf, Summary& result,
                       std::span<const double> extrapolated, double floor = 0);

}  // namespace cosmoloom::knn_theory
