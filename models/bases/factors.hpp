#pragma once

#include <cosmoloom/basis.hpp>
#include <cosmoloom/pairs.hpp>

#include "models/pairs/sample.hpp"

namespace cosmoloom::models {

/// The factors of a basis that do not depend on r, in the order [ell][pair of marks].
///
/// A row of sums holds the factors, and in a denominator then their products two at a time. A basis of r
/// alone has the one factor 1, which is its own product.
class PairFactors {
 public:
  explicit PairFactors(const Basis& basis);

  bool is_one() const { return is_one_; }
  std::size_t size() const { return ells_.size() * mark_pairs(); }
  std::size_t row_size(bool with_products) const {
    return with_products && !is_one_ ? product(size() - 1, size() - 1) + 1 : size();
  }
  /// The place in a row of the product of two factors.
  std::size_t product(std::size_t a, std::size_t b) const {
    return is_one_ ? 0 : size() + std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
  }
  /// Of the pairs of marks; empty if there are none.
  const std::vector<std::string>& labels() const { return labels_; }

  /// [factor][pair] for a batch of pairs.
  std::vector<double> columns(const PairBatch& pairs, const PairSample& first,
                              const PairSample& second) const;
  /// The mean row, with products, of all the pairs of these samples, were their directions isotropic.
  std::vector<double> mean(const PairSample& first, const PairSample* second) const;

 private:
  std::size_t mark_pairs() const { return std::max<std::size_t>(marks_.size(), 1); }
  /// The weighted mean, over all pairs, of the part of the row that the marks make.
  std::vector<double> mean_of_marks(const PairSample& first, const PairSample* second) const;

  bool is_one_;
  std::vector<std::int64_t> ells_;
  std::vector<std::array<std::size_t, 2>> marks_;
  std::vector<std::string> labels_;
};

}  // namespace cosmoloom::models
