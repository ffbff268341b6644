#include "spatial/crowds.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>

namespace cosmoloom::detail {
namespace {

constexpr std::size_t leaf_size = 16;

struct Point {
  std::array<double, 3> position;
  std::uint32_t row;
};

std::size_t node_count(std::size_t points) { return 2 * block_count(points, leaf_size) - 1; }

/// Whole leaves go left, so that each 16 points from the start of a cell are one leaf.
std::uint32_t left_size(std::size_t points) {
  return static_cast<std::uint32_t>(block_count(points, 2 * leaf_size) * leaf_size);
}

void build_tree(std::span<Point> points, Region* node) {
  Region bounds{points[0].position, points[0].position};
  for (const Point& point : points) {
    for (std::size_t a = 0; a < 3; ++a) {
      bounds.low[a] = std::min(bounds.low[a], point.position[a]);
      bounds.high[a] = std::max(bounds.high[a], point.position[a]);
    }
  }
  *node = bounds;
  if (points.size() <= leaf_size) return;

  std::size_t widest = 0;
  for (std::size_t a = 1; a < 3; ++a) {
    if (bounds.high[a] - bounds.low[a] > bounds.high[widest] - bounds.low[widest]) widest = a;
  }
  const std::size_t left = left_size(points.size());
  std::ranges::nth_element(points, points.begin() + static_cast<std::ptrdiff_t>(left), {},
                           [widest](const Point& point) { return point.position[widest]; });
  const auto build_child = [&](std::size_t child) {
    if (child == 0) build_tree(points.first(left), node + 1);
    if (child == 1) build_tree(points.subspan(left), node + 1 + node_count(left));
  };
  if (points.size() > 8192) return parallel_for(2, build_child);
  build_child(0);
  build_child(1);
}

void append(const GridRun& run, std::vector<GridRun>& runs) {
  if (run.begin == run.end) return;
  if (!runs.empty() && runs.back().end == run.begin && runs.back().shift == run.shift) {
    runs.back().end = run.end;
  } else {
    runs.push_back(run);
  }
}

void descend(const Region* node, const GridRun& run, const Region& region, std::vector<GridRun>& runs) {
  bool misses = false, inside = true;
  for (std::size_t a = 0; a < 3; ++a) {
    misses |= node->low[a] > region.high[a];
    misses |= node->high[a] < region.low[a];
    inside &= node->low[a] >= region.low[a];
    inside &= node->high[a] <= region.high[a];
  }
  if (misses) return;
  if (inside || run.end - run.begin <= 2 * leaf_size) return append(run, runs);
  const std::uint32_t left = left_size(run.end - run.begin);
  descend(node + 1, {run.begin, run.begin + left, run.shift}, region, runs);
  descend(node + 1 + node_count(left), {run.begin + left, run.end, run.shift}, region, runs);
}

}  // namespace

Crowds::Crowds(std::vector<GridRun> cells, std::array<Buffer<double>, 3>& coordinates,
               Buffer<std::uint32_t>& rows)
    : cells_(std::move(cells)) {
  std::size_t nodes = 0;
  for (const GridRun& cell : cells_) {
    roots_.push_back(nodes);
    nodes += node_count(cell.end - cell.begin);
  }
  nodes_ = Buffer<Region>(nodes);

  auto& [x, y, z] = coordinates;
  const bool has_rows = rows.size() > 0;
  parallel_for(cells_.size(), [&](std::size_t c) {
    const GridRun& cell = cells_[c];
    Buffer<Point> points(cell.end - cell.begin);
    for (std::size_t i = cell.begin; i < cell.end; ++i) {
      points[i - cell.begin] = {{x[i], y[i], z[i]}, has_rows ? rows[i] : 0};
    }
    build_tree(points, &nodes_[roots_[c]]);
    for (std::size_t i = cell.begin; i < cell.end; ++i) {
      const Point& point = points[i - cell.begin];
      for (std::size_t a = 0; a < 3; ++a) coordinates[a][i] = point.position[a];
      if (has_rows) rows[i] = point.row;
    }
  });
}

std::span<const GridRun> Crowds::within(const GridRun& run) const {
  const auto first = std::ranges::lower_bound(cells_, run.begin, {}, &GridRun::begin);
  return {first, std::find_if(first, cells_.end(), [&](const GridRun& cell) { return cell.end > run.end; })};
}

void Crowds::append_pruned(const GridRun& run, const Region& region, std::vector<GridRun>& runs) const {
  Region unshifted = region;
  for (std::size_t a = 0; a < 3; ++a) {
    unshifted.low[a] -= run.shift[a];
    unshifted.high[a] -= run.shift[a];
  }
  std::uint32_t next = run.begin;
  for (const GridRun& cell : within(run)) {
    append({next, cell.begin, run.shift}, runs);
    descend(&nodes_[roots_[&cell - cells_.data()]], {cell.begin, cell.end, run.shift}, unshifted, runs);
    next = cell.end;
  }
  append({next, run.end, run.shift}, runs);
}

}  // namespace cosmoloom::detail
