#pragma once

#include <cosmoloom/cell_grid.hpp>

#include <vector>

namespace cosmoloom::detail {

/// The crowded cells of a grid, each ordered as a k-d tree, so that a dense clump costs n log n and not n².
class Crowds {
 public:
  /// A cell with more points than this is crowded.
  static constexpr std::uint32_t threshold = 64;

  /// Reorders the points within each of `cells`, which are in rising order. `rows` may be empty.
  Crowds(std::vector<GridRun> cells, std::array<Buffer<double>, 3>& coordinates, Buffer<std::uint32_t>& rows);

  /// The crowded cells within a run of whole cells.
  std::span<const GridRun> within(const GridRun& run) const;

  /// Appends a run of whole cells, without those parts of its crowds that miss `region`.
  void append_pruned(const GridRun& run, const Region& region, std::vector<GridRun>& runs) const;

  std::size_t bytes() const { return nodes_.size() * sizeof(Region); }

 private:
  std::vector<GridRun> cells_;
  std::vector<std::size_t> roots_;
  Buffer<Region> nodes_;  // The bounds of each node, then those of its left subtree, then of its right
};

}  // namespace cosmoloom::detail
