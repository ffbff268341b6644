#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/precision.hpp>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

// The k-th nearest neighbours of queries among points. The grids must lie along the same axis, which is the
// line of sight, and one grid may serve as both: a point is then its own first neighbour. In a periodic box
// each point counts once, at its nearest image. Every k is at least 1, and scales rise from 0 or more.
// The counts are those of double arithmetic on every processor: `Precision` changes only the time they take.

namespace cosmoloom {

enum class LineOfSight {
  axis,      ///< That of the grids
  midpoint,  ///< From the origin to the middle of each query and neighbour; only for open geometry
};

/// [k][r]: the number of queries whose k-th neighbour is at a distance of r or less. `radii` holds one list
/// for each k.
std::vector<std::int64_t> count_knn(const CellGrid& points, const CellGrid& queries,
                                    std::span<const std::int64_t> k,
                                    std::span<const std::vector<double>> radii, Precision precision);

/// [pair][r]: the number of queries with at least pair[0] of `first` and pair[1] of `second` within r.
/// Here a k may be 0, which gives the other one's count alone.
std::vector<std::int64_t> count_joint_knn(const CellGrid& first, const CellGrid& second,
                                          const CellGrid& queries,
                                          std::span<const std::array<std::int64_t, 2>> pairs,
                                          std::span<const double> radii, Precision precision);

/// [k][rp][pi]: the number of queries whose k-th neighbour in three dimensions is within rp across the line
/// of sight and within pi along it. Of neighbours at one distance, the nearer along it comes first.
std::vector<std::int64_t> count_split_knn(const CellGrid& points, const CellGrid& queries,
                                          std::span<const std::int64_t> k, std::span<const double> rp,
                                          std::span<const double> pi, Precision precision,
                                          LineOfSight los = LineOfSight::axis);

/// [k][rp][pi]: the number of queries with at least k points in the cylinder of radius rp and half-length pi.
std::vector<std::int64_t> count_cylinder_knn(const CellGrid& points, const CellGrid& queries,
                                             std::span<const std::int64_t> k, std::span<const double> rp,
                                             std::span<const double> pi, Precision precision,
                                             LineOfSight los = LineOfSight::axis);

/// For each k, the distance from each row of the queries to its k-th neighbour, computed in double; infinite
/// if there are fewer than k points. The grid of the queries needs `keep_rows`.
std::vector<Buffer<double>> knn_distances(const CellGrid& points, const CellGrid& queries,
                                          std::span<const std::int64_t> k);

}  // namespace cosmoloom
