#pragma once

#include <optional>
#include <vector>

#include "models/inference/ellipsoid.hpp"

namespace cosmoloom::models {

/// A part of the unit cube that holds some points with room to spare: a union of ellipsoids, found by
/// splitting the points in two for as long as that saves volume (after Feroz, Hobson & Bridges 2009), or else
/// the whole cube.
class Bounds {
 public:
  explicit Bounds(std::size_t dimensions) : dimensions_(dimensions) {}
  explicit Bounds(const Points& points);

  /// One try, which belongs to `id`. Those that succeed are uniform within the bounds.
  std::optional<std::vector<double>> draw(const Random& random, std::uint64_t id) const;

 private:
  std::size_t dimensions_;
  std::vector<Ellipsoid> ellipsoids_;
  std::vector<double> shares_below_;  // Of the summed volumes, up to and including each
};

bool in_unit_cube(std::span<const double> point);

}  // namespace cosmoloom::models
