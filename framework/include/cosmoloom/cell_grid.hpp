#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/catalog.hpp>
#include <cosmoloom/geometry.hpp>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace cosmoloom {

/// A cuboid, its faces included.
struct Region {
  std::array<double, 3> low, high;
};

/// The points [begin, end) of a grid.
struct GridRun {
  std::uint32_t begin, end;
  std::array<double, 3> shift{};  ///< Whole periods, to add to their coordinates
};

struct GridLayout {
  Axis along = Axis::z;     ///< Direction of the columns: the line of sight, where there is one
  double column_width = 0;  ///< 0 for the side of a cube that holds 16 points
  bool keep_rows = false;
};

namespace detail {
class Crowds;
}

/// Points sorted into columns of flat cells, so that the part of a column near a place is one run in memory.
/// A crowded cell is divided further by a k-d tree. The order does not depend on the number of threads.
///
/// A grid has its own axes: x, y and z turned cyclically until `along` is the last. Every coordinate, side
/// and region below is in that order.
class CellGrid {
 public:
  /// Throws `BadInput` if a position is not finite, or is outside the box.
  CellGrid(const Vectors& positions, const std::optional<Box>& box, const GridLayout& layout = {});

  /// A vector load may reach this many items past the last coordinate.
  static constexpr std::size_t padding = 16;

  std::size_t size() const { return size_; }
  Axis along() const { return along_; }
  const std::optional<Box>& box() const { return box_; }
  std::span<const double> coordinates(std::size_t axis) const { return {coordinates_[axis].data(), size_}; }
  /// The row of `positions` that each point came from; empty without `keep_rows`.
  std::span<const std::uint32_t> rows() const { return {rows_.data(), rows_.size()}; }
  /// The mean distance between points, were they spread evenly over their box or their bounds.
  double spacing() const { return spacing_; }

  /// All points, cut into tasks. In a strip, each 16 points in turn lie close together.
  std::span<const GridRun> strips() const { return strips_; }

  /// Replaces `runs` with ones that hold every periodic image in `region`, and some more around it.
  void find_runs(const Region& region, std::vector<GridRun>& runs) const;
  /// Likewise, but no point comes twice, however wide the region. The shifts then mean nothing: the caller
  /// takes the nearest image of each pair.
  void find_distinct_runs(Region region, std::vector<GridRun>& runs) const;

  std::size_t bytes() const;

 private:
  void choose_cells(double column_width);
  bool sort(const Vectors& positions, bool keep_rows);
  std::vector<GridRun> sort_slab(std::size_t slab, std::uint32_t begin, std::uint32_t end);
  void cut_strips();
  std::size_t cell_of(std::size_t axis, double coordinate) const;

  std::size_t size_;
  Axis along_;
  std::optional<Box> box_;
  Region bounds_{};
  double spacing_ = 0;
  std::array<std::size_t, 3> cells_{};
  std::array<double, 3> cells_per_length_{};
  std::array<Buffer<double>, 3> coordinates_;
  Buffer<std::uint32_t> rows_, cell_starts_;
  std::vector<GridRun> strips_;
  std::shared_ptr<const detail::Crowds> crowds_;
};

}  // namespace cosmoloom
