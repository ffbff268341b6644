#include "models/minkowski/union_of_balls.hpp"

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/error.hpp>
#include <cosmoloom/neighbours.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// Each position once, in an order that does not depend on that of the rows.
CellGrid distinct_points(const Vectors& centres, const std::optional<Box>& box) {
  std::vector<Vector3> points(centres[0].size());
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (std::size_t a = 0; a < 3; ++a) {
      const double x = centres[a][row];
      if (!std::isfinite(x)) throw BadInput("the position in row {} is not finite", row + 1);
      points[row][a] = std::abs(x) < 1e-100 ? 0 : x;  // So that no squared distance underflows
    }
  }
  std::ranges::sort(points);
  points.erase(std::ranges::unique(points).begin(), points.end());
  std::array<std::vector<double>, 3> columns;
  for (const Vector3& point : points) {
    for (std::size_t a = 0; a < 3; ++a) columns[a].push_back(point[a]);
  }
  return {{columns[0], columns[1], columns[2]}, box, {.keep_rows = true}};
}

/// Makes Voronoi cells that are right within `range` of their points.
class CellMaker {
 public:
  CellMaker(const CellGrid& grid, double range) : grid_(grid), range_(range) {}

  /// Cuts with ever wider shells of neighbours, the first out to `radius`, until no farther one can matter.
  ConvexCell& cell_of(std::size_t point, double radius) {
    cell_.reset(1.01 * range_);
    for (double done = 0; done < farthest_cutter(); radius = 2 * done) {
      radius = std::min(radius, farthest_cutter());
      find_shell(point, done, radius);
      for (const auto& [squared, to] : shell_) {
        const double distance = std::sqrt(squared);
        if (distance > farthest_cutter()) break;
        cell_.cut({{to[0] / distance, to[1] / distance, to[2] / distance}, distance / 2});
      }
      done = radius;
    }
    return cell_;
  }

 private:
  struct Neighbour {
    double squared;
    Vector3 separation;
  };

  double farthest_cutter() const { return 2 * std::min(cell_.reach(), range_); }

  /// The periodic images at distances in (inner, outer], nearest first.
  void find_shell(std::size_t point, double inner, double outer) {
    const Vectors columns{grid_.coordinates(0), grid_.coordinates(1), grid_.coordinates(2)};
    const Vector3 centre{columns[0][point], columns[1][point], columns[2][point]};
    Region region{};
    for (std::size_t a = 0; a < 3; ++a) {
      const double margin = 1.001 * outer + 1e-15 * std::abs(centre[a]);
      region.low[a] = centre[a] - margin;
      region.high[a] = centre[a] + margin;
    }
    grid_.find_runs(region, runs_);
    shell_.clear();
    for (const GridRun& run : runs_) {
      // The larger coordinate is the one moved by a period, which is exact for a close pair.
      Vector3 own{}, shift{};
      for (std::size_t a = 0; a < 3; ++a) {
        own[a] = centre[a] - std::max(run.shift[a], 0.0);
        shift[a] = std::min(run.shift[a], 0.0);
      }
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const Vector3 to{columns[0][i] + shift[0] - own[0], columns[1][i] + shift[1] - own[1],
                         columns[2][i] + shift[2] - own[2]};
        const double squared = dot(to, to);
        if (squared > inner * inner && squared <= outer * outer) shell_.push_back({squared, to});
      }
    }
    std::ranges::sort(shell_, {}, &Neighbour::squared);
  }

  const CellGrid& grid_;
  double range_;
  ConvexCell cell_;
  std::vector<GridRun> runs_;
  std::vector<Neighbour> shell_;
};

}  // namespace

std::vector<BodyMeasures> measure_union_of_balls(const Vectors& centres, const std::optional<Box>& box,
                                                 std::span<const double> radii) {
  std::vector<BodyMeasures> total(radii.size());
  if (centres[0].empty()) return total;
  const CellGrid grid = distinct_points(centres, box);
  // No cell reaches farther than a side of the box.
  const double scale = std::min(radii.back(), box ? std::ranges::max(box->sides) : HUGE_VAL);
  const double touching = 1e-10 * scale, range = scale > 0 ? scale + 2 * touching : 1;

  // A shell of this many neighbours nearly finishes a cell, in a clump as in a void.
  const Buffer<double> first_shell = std::move(knn_distances(grid, grid, std::array<std::int64_t, 1>{32})[0]);
  constexpr std::size_t block_size = 256;
  std::vector<std::vector<BodyMeasures>> sums(block_count(grid.size(), block_size), total);
  parallel_blocks(grid.size(), block_size, [&](Block block) {
    CellMaker maker(grid, range);
    for (std::size_t point = block.begin; point < block.end; ++point) {
      const double radius = std::max(first_shell[grid.rows()[point]], 1e-9 * range);
      add_cut_ball(maker.cell_of(point, radius), radii, touching, sums[block.index]);
    }
  });

  for (std::size_t i = 0; i < total.size(); ++i) {
    for (const std::vector<BodyMeasures>& sum : sums) {
      total[i].volume += sum[i].volume;
      total[i].area += sum[i].area;
      total[i].mean_curvature += sum[i].mean_curvature;
      total[i].euler += sum[i].euler;
    }
    total[i].euler = std::round(total[i].euler) + 0.0;
  }
  return total;
}

}  // namespace cosmoloom::models
