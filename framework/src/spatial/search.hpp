#pragma once

#include <cosmoloom/cell_grid.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// What the neighbour statistics ask of the SIMD kernels.

namespace cosmoloom::detail {

/// One search for the nearest `k` of `points`, where k >= 1.
struct Search {
  const CellGrid* points;
  std::size_t k;
  double enough;  ///< Once k points are this near, it does not matter which they are
  double reach;   ///< Nor does it matter what lies beyond this
  /// If set, only points this near along the line of sight count, and distance is measured across it.
  std::optional<double> half_length{};
  /// Float serves queries that are no further than this from the centre of their group; negative for never.
  /// It may be up to 800 times the smallest scale, which float then resolves to 1.2e-4.
  double float_radius = -1;
  /// Whether separations are split about the direction to each pair's midpoint; not with `half_length`.
  bool midpoint = false;
};

/// The radius that would hold k points, were they spread evenly.
double typical_radius(const Search& search);

/// Points as (squared distance, distance along the line of sight, squared distance across it), and an index.
using Ranking = std::vector<std::pair<std::array<double, 3>, std::size_t>>;
void sort_ranking(Ranking& ranking);

/// Counts the queries that have, for each search, its `k` neighbours within each radius.
struct RadialRow {
  std::array<std::size_t, 2> k;
  std::span<const double> radii;
  std::size_t first_count;  ///< Where its counts begin; rising from row to row
};

/// Adds to `counts`. There are one or two searches.
void tally_radial(std::span<const Search> searches, const CellGrid& queries, std::span<const RadialRow> rows,
                  std::span<std::int64_t> counts);

/// Adds to a histogram [k][rp][pi] whose last bin in rp and in pi holds what is beyond the scales.
void tally_split(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                 std::span<const double> rp, std::span<const double> pi, std::span<std::int64_t> histogram);

/// Adds to counts [k][rp][pi] of the queries with k points in each cylinder, where each pair is split about
/// the direction to its own midpoint. That is no metric, so it has a search of its own.
void tally_midpoint_cylinders(const CellGrid& points, const CellGrid& queries,
                              std::span<const std::int64_t> k, std::span<const double> rp,
                              std::span<const double> pi, std::span<std::int64_t> counts);

/// Writes the distance to the k[i]-th neighbour to `distances[i]`, at each query's row.
void write_distances(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                     std::span<double* const> distances);

}  // namespace cosmoloom::detail
