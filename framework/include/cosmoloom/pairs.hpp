#pragma once

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/precision.hpp>

#include <cstdint>
#include <span>
#include <vector>

// Sums over pairs of points, in bins of their separation. With a `second` grid, a pair is one point of each;
// the two must share their box and their axis. With null in its place, a pair is two distinct points of
// `first`, and comes once. In a periodic box a pair is at its nearest image, and no bin may reach further
// than half a side.

namespace cosmoloom {

/// Bins [low, high), whose edges rise from 0 or more.
struct PairBins {
  enum class Shape {
    shells,     ///< In r
    cylinders,  ///< In rp, and inside that in pi, the absolute separation along the line of sight
    wedges,     ///< In s, and inside that in mu = pi / s, whose edges run from 0 to 1; 1 is in the last bin
  };

  Shape shape = Shape::shells;
  std::vector<double> edges{};
  std::vector<double> inner_edges{};  ///< Empty for shells
  /// Whether the line of sight runs from the origin to the middle of each pair, and not along the grids.
  /// Only for open geometry.
  bool midpoint = false;

  std::size_t inner_size() const { return inner_edges.empty() ? 1 : inner_edges.size() - 1; }
  std::size_t size() const { return (edges.size() - 1) * inner_size(); }
};

/// Some of the pairs that fall in a bin, as columns.
struct PairBatch {
  std::span<const std::uint32_t> bins;           ///< The inner bin runs fastest
  std::span<const std::uint32_t> first, second;  ///< The places of the two points in their grids
  std::span<const double> squares;               ///< Of r, rp or s
  std::span<const double> inner;                 ///< pi or mu; empty for shells
};

std::vector<std::int64_t> count_pairs(const CellGrid& first, const CellGrid* second, const PairBins& bins,
                                      Precision precision);

/// `size` sums, to which `add` adds the share of each batch. It is called from many threads, each with sums
/// of its own, in such a way that the result does not depend on their number.
std::vector<double> sum_over_pairs(const CellGrid& first, const CellGrid* second, const PairBins& bins,
                                   Precision precision, std::size_t size,
                                   FunctionRef<void(const PairBatch&, std::span<double> sums)> add);

}  // namespace cosmoloom
