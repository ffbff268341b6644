#pragma once

#include <cosmoloom/basis.hpp>
#include <cosmoloom/cell_grid.hpp>

#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace cosmoloom::models {

/// What a statistic needs of a catalogue.
struct Sorting {
  Axis along = Axis::z;
  bool angular = false;  ///< Directions on the unit sphere stand in for the positions
  bool weighted = true;
  std::span<const Mark> marks{};
  /// If set, it gives the grid, which other statistics may then share.
  std::function<std::shared_ptr<const CellGrid>(const Catalog&, const GridLayout&)> grid_for{};
};

/// A catalogue, sorted for sums over its pairs. Weights and marks are in the order of the grid.
class PairSample {
 public:
  /// Throws `BadInput` for a position, weight or mark that is not finite.
  PairSample(const Catalog& catalog, const Sorting& sorting);

  const CellGrid& grid() const { return *grid_; }
  bool has_equal_weights() const { return weights_.empty(); }
  double weight(std::size_t point) const { return weights_.empty() ? common_weight_ : weights_[point]; }
  double common_weight() const { return common_weight_; }
  double total_weight() const { return sum_; }
  std::span<const double> marks(std::size_t point) const {
    return {marks_.data() + point * mark_count_, mark_count_};
  }
  std::size_t bytes() const { return grid_->bytes() + (weights_.size() + marks_.size()) * sizeof(double); }

  /// The weight of all ordered pairs: with `second`, or else of distinct objects within `first`.
  friend double total_pair_weight(const PairSample& first, const PairSample* second);

 private:
  std::shared_ptr<const CellGrid> grid_;
  std::vector<double> weights_, marks_;
  std::size_t mark_count_;
  double common_weight_ = 1, sum_ = 0, sum_of_squares_ = 0;
};

/// Null for null.
inline const CellGrid* grid_of(const PairSample* sample) {
  return sample != nullptr ? &sample->grid() : nullptr;
}

}  // namespace cosmoloom::models
