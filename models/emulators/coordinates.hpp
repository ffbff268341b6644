#pragma once

#include "models/inference/ellipsoid.hpp"

namespace cosmoloom::models {

/// Replaces each parameter x by (exp(rate (x - origin)) - 1) / rate, which is x - origin for a rate of 0. A
/// model that depends on a mass, given its logarithm, is then nearly linear, and flat where the mass is
/// small.
struct Warp {
  std::vector<double> origin, rates;

  std::vector<double> operator()(std::span<const double> point) const;
};

/// What an emulator's features are functions of: about the unit ball over its training points.
struct Coordinates {
  Warp warp;
  Ellipsoid frame;  ///< Of the warped parameters

  std::vector<double> operator()(std::span<const double> point) const { return frame.to_ball(warp(point)); }

  Record to_record() const;
  /// Throws `BadInput` unless they are of so many parameters.
  static Coordinates from_record(const Record& record, std::size_t parameters);
};

}  // namespace cosmoloom::models
