#pragma once

#include <span>

#include "models/minkowski/convex_cell.hpp"

namespace cosmoloom::models {

/// The measures of a union of balls, or one ball's share of them.
struct BodyMeasures {
  double volume = 0, area = 0;
  double mean_curvature = 0;  ///< Integrated over the surface and its creases
  double euler = 0;
};

/// Adds, for each radius, the share of the ball at the origin, whose Voronoi cell is `cell`. For the Euler
/// characteristic, a ball touches whatever comes within `touching` of it.
void add_cut_ball(ConvexCell& cell, std::span<const double> radii, double touching,
                  std::span<BodyMeasures> sums);

}  // namespace cosmoloom::models
