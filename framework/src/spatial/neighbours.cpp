#include <cosmoloom/neighbours.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "spatial/search.hpp"

namespace cosmoloom {
namespace {

using detail::RadialRow;
using detail::Search;

constexpr double infinity = std::numeric_limits<double>::infinity();

void require_aligned(const CellGrid& points, const CellGrid& queries) {
  if (points.along() != queries.along()) throw std::invalid_argument("the grids lie along different axes");
}

void require_observer(const CellGrid& points, LineOfSight los) {
  if (los == LineOfSight::midpoint && points.box())
    throw std::invalid_argument("a periodic box has no observer");
}

void require_scales(std::span<const double> scales) {
  if (scales.empty() || !(scales.front() >= 0) || !std::isfinite(scales.back()) ||
      !std::ranges::is_sorted(scales)) {
    throw std::invalid_argument("the scales of a neighbour search must rise from 0 or more");
  }
}

/// Whether there are k points at all.
bool exists(std::int64_t k, const CellGrid& points) {
  if (k < 1) throw std::invalid_argument("neighbours are counted from 1");
  return static_cast<std::size_t>(k) <= points.size();
}

/// The wider a group of queries is against the scales, the more of them float would leave in doubt.
double float_radius(double smallest, double largest, Precision precision) {
  if (precision == Precision::always_double || smallest < 1e-7 || largest > 1e9) return -1;
  return std::min(5 * largest, 800 * smallest);
}

/// A search that serves `rows` through their k[which].
Search radial_search(const CellGrid& points, std::span<const RadialRow> rows, std::size_t which,
                     Precision precision) {
  Search search{.points = &points, .k = 1, .enough = infinity, .reach = 0};
  for (const RadialRow& row : rows) {
    search.k = std::max(search.k, row.k[which]);
    search.enough = std::min(search.enough, row.radii.front());
    search.reach = std::max(search.reach, row.radii.back());
  }
  search.float_radius = float_radius(search.enough, search.reach, precision);
  return search;
}

/// The same points in columns about three times as wide as usual, and so in flatter cells.
CellGrid flattened(const CellGrid& grid) {
  return {{grid.coordinates(0), grid.coordinates(1), grid.coordinates(2)},
          grid.box(),
          {.column_width = 7 * grid.spacing()}};
}

}  // namespace

std::vector<std::int64_t> count_knn(const CellGrid& points, const CellGrid& queries,
                                    std::span<const std::int64_t> k,
                                    std::span<const std::vector<double>> radii, Precision precision) {
  require_aligned(points, queries);
  if (radii.size() != k.size()) throw std::invalid_argument("each k needs its list of radii");
  std::vector<RadialRow> rows;
  std::size_t size = 0;
  for (std::size_t i = 0; i < k.size(); ++i) {
    require_scales(radii[i]);
    if (exists(k[i], points)) rows.push_back({{static_cast<std::size_t>(k[i])}, radii[i], size});
    size += radii[i].size();
  }
  std::vector<std::int64_t> counts(size);
  if (rows.empty()) return counts;
  detail::tally_radial(std::array{radial_search(points, rows, 0, precision)}, queries, rows, counts);
  return counts;
}

std::vector<std::int64_t> count_joint_knn(const CellGrid& first, const CellGrid& second,
                                          const CellGrid& queries,
                                          std::span<const std::array<std::int64_t, 2>> pairs,
                                          std::span<const double> radii, Precision precision) {
  require_aligned(first, queries);
  require_aligned(second, queries);
  require_scales(radii);
  std::vector<RadialRow> rows;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const auto [a, b] = pairs[i];
    if ((a != 0 && !exists(a, first)) || (b != 0 && !exists(b, second))) continue;
    rows.push_back({{static_cast<std::size_t>(a), static_cast<std::size_t>(b)}, radii, i * radii.size()});
  }
  std::vector<std::int64_t> counts(pairs.size() * radii.size());
  if (rows.empty()) return counts;
  const std::array searches{radial_search(first, rows, 0, precision),
                            radial_search(second, rows, 1, precision)};
  detail::tally_radial(searches, queries, rows, counts);
  return counts;
}

std::vector<std::int64_t> count_split_knn(const CellGrid& points, const CellGrid& queries,
                                          std::span<const std::int64_t> k, std::span<const double> rp,
                                          std::span<const double> pi, Precision precision, LineOfSight los) {
  require_aligned(points, queries);
  require_observer(points, los);
  require_scales(rp);
  require_scales(pi);
  std::vector<std::size_t> ranks;
  for (const std::int64_t rank : k) {
    if (exists(rank, points)) ranks.push_back(static_cast<std::size_t>(rank));
  }
  std::vector<std::int64_t> counts(k.size() * rp.size() * pi.size());
  if (ranks.empty()) return counts;

  const double smallest = std::min(rp.front(), pi.front());
  const Search search{.points = &points,
                      .k = std::ranges::max(ranks),
                      .enough = smallest * (1 - 1e-6),
                      .reach = std::hypot(rp.back(), pi.back()),
                      .float_radius = float_radius(smallest, std::max(rp.back(), pi.back()), precision),
                      .midpoint = los == LineOfSight::midpoint};
  const std::size_t width = pi.size() + 1, table_size = (rp.size() + 1) * width;
  std::vector<std::int64_t> histogram(ranks.size() * table_size);
  detail::tally_split(search, queries, ranks, rp, pi, histogram);

  const std::int64_t* table = histogram.data();
  for (std::size_t i = 0; i < k.size(); ++i) {
    if (!exists(k[i], points)) continue;
    std::int64_t* cumulative = &counts[i * rp.size() * pi.size()];
    for (std::size_t a = 0; a < rp.size(); ++a) {
      std::int64_t row_sum = 0;
      for (std::size_t b = 0; b < pi.size(); ++b) {
        row_sum += table[a * width + b];
        cumulative[a * pi.size() + b] = row_sum + (a > 0 ? cumulative[(a - 1) * pi.size() + b] : 0);
      }
    }
    table += table_size;
  }
  return counts;
}

std::vector<std::int64_t> count_cylinder_knn(const CellGrid& points, const CellGrid& queries,
                                             std::span<const std::int64_t> k, std::span<const double> rp,
                                             std::span<const double> pi, Precision precision,
                                             LineOfSight los) {
  require_aligned(points, queries);
  require_observer(points, los);
  require_scales(rp);
  require_scales(pi);
  std::vector<RadialRow> rows;
  for (std::size_t i = 0; i < k.size(); ++i) {
    if (exists(k[i], points)) rows.push_back({{static_cast<std::size_t>(k[i])}, rp, i * rp.size()});
  }
  std::vector<std::int64_t> counts(k.size() * rp.size() * pi.size());
  if (rows.empty()) return counts;
  if (los == LineOfSight::midpoint) {
    detail::tally_midpoint_cylinders(points, queries, k, rp, pi, counts);
    return counts;
  }

  // One search for each pi. A group of queries meets the fewest points if it has the cylinder's shape, so the
  // flat cylinders get grids of their own.
  std::optional<CellGrid> flat_points, flat_queries;
  for (std::size_t b = 0; b < pi.size(); ++b) {
    Search search = radial_search(points, rows, 0, precision);
    search.half_length = pi[b];
    search.float_radius =
        float_radius(std::min(rp.front(), pi[b]), std::max(rp.back(), pi.back()), precision);
    const CellGrid* from = &queries;
    if (std::min(1.3 * detail::typical_radius(search), search.reach) > 5 * pi[b]) {
      if (!flat_points) flat_points = flattened(points);
      if (!flat_queries && &queries != &points) flat_queries = flattened(queries);
      search.points = &*flat_points;
      from = flat_queries ? &*flat_queries : search.points;
    }
    std::vector<std::int64_t> slice(k.size() * rp.size());
    detail::tally_radial({&search, 1}, *from, rows, slice);
    for (std::size_t i = 0; i < slice.size(); ++i) counts[i * pi.size() + b] = slice[i];
  }
  return counts;
}

std::vector<Buffer<double>> knn_distances(const CellGrid& points, const CellGrid& queries,
                                          std::span<const std::int64_t> k) {
  require_aligned(points, queries);
  if (queries.rows().size() != queries.size())
    throw std::invalid_argument("the queries have lost their rows");
  std::vector<Buffer<double>> distances;
  std::vector<std::size_t> ranks;
  std::vector<double*> columns;
  for (const std::int64_t rank : k) {
    Buffer<double>& column = distances.emplace_back(queries.size());
    if (exists(rank, points)) {
      ranks.push_back(static_cast<std::size_t>(rank));
      columns.push_back(column.data());
    } else {
      std::ranges::fill(column, infinity);
    }
  }
  if (ranks.empty()) return distances;
  detail::write_distances({.points = &points, .k = std::ranges::max(ranks), .enough = 0, .reach = infinity},
                          queries, ranks, columns);
  return distances;
}

}  // namespace cosmoloom
