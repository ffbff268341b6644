#pragma once

#include <cosmoloom/catalog.hpp>

#include <vector>

namespace cosmoloom {

/// A periodic box, cut into `per_side`³ equal regions. They are numbered with z running fastest.
struct RegionGrid {
  Box box;
  std::size_t per_side;

  std::size_t size() const { return per_side * per_side * per_side; }
  /// A position outside the box counts at its periodic image.
  std::size_t region_of(double x, double y, double z) const;
  /// The region of each point.
  std::vector<std::size_t> regions_of(const Vectors& positions) const;
  /// The number of points in each region.
  std::vector<double> counts(const Vectors& positions) const;
};

}  // namespace cosmoloom
