#pragma once

#include <cosmoloom/catalog.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace cosmoloom::test {

/// Every separation between queries and points, sorted for each query. The counts are laid out as those of
/// <cosmoloom/neighbours.hpp>.
class BruteNeighbours {
 public:
  /// Without an axis, the line of sight runs from the origin to each pair's midpoint.
  BruteNeighbours(const Catalog& points, const Catalog& queries, std::optional<Axis> los = Axis::z);

  /// Infinite if there are fewer than k points.
  double distance(std::size_t query, std::int64_t k) const;

  using Ranks = const std::vector<std::int64_t>&;
  using Lengths = const std::vector<double>&;
  std::vector<std::int64_t> spheres(Ranks k, Lengths r) const;
  std::vector<std::int64_t> split(Ranks k, Lengths rp, Lengths pi) const;
  std::vector<std::int64_t> cylinders(Ranks k, Lengths rp, Lengths pi) const;
  /// [rp][pi]: the pairs of a query and a point in each cylinder.
  std::vector<std::int64_t> pairs(Lengths rp, Lengths pi) const;

 private:
  struct Separation {
    double square, along, across_square;
    auto operator<=>(const Separation&) const = default;
  };
  static std::int64_t in_cylinder(std::span<const Separation> separations, double rp, double pi);

  std::vector<std::vector<Separation>> sorted_;
};

/// Uniform points of which `share` are moved into three clumps of the given width. One lies on a corner.
Catalog clumpy_catalog(std::size_t size, Box box, double share, double width, unsigned seed);

}  // namespace cosmoloom::test
