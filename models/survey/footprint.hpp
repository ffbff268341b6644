#pragma once

#include "models/survey/coordinates.hpp"

#include <functional>
#include <string>

namespace cosmoloom::models {

/// The sky between two meridians and two parallels, in degrees. The lower limits are part of it.
struct SkyRange {
  double ra_start = 0, ra_width = 360, dec_min = -90, dec_max = 90;

  bool contains(SkyPoint point) const;
  /// Steradians.
  double area() const;
  /// Maps the unit square evenly on to the range.
  SkyPoint point(double u, double v) const;
};

using SkyFunction = std::function<double(SkyPoint)>;

/// The part of the sky that a survey saw, and the share of objects that it caught at each place.
struct Footprint {
  static constexpr auto type_name = "footprint";

  SkyRange bounds{};
  SkyFunction inside{};         ///< The completeness within the bounds; 1 if there is none
  double area = bounds.area();  ///< Steradians, weighted by completeness

  double completeness(SkyPoint point) const {
    return !bounds.contains(point) ? 0 : inside ? inside(point) : 1;
  }

  Record brief() const;
  std::string text() const;
};

/// With its completeness multiplied by `factor`. The share of the area that is left is measured on a lattice
/// of 2²⁰ points. Throws `BadInput` if nothing is left.
Footprint dimmed(const Footprint& footprint, const SkyFunction& factor);

/// 0 within `radii` degrees of the places in the columns `ra` and `dec`, and 1 elsewhere.
SkyFunction outside_circles(const Catalog& centres, std::span<const double> radii);

}  // namespace cosmoloom::models
