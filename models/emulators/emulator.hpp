#pragma once

#include <cosmoloom/summary.hpp>

#include <span>

#include "models/emulators/ellipsoid.hpp"
#include "models/emulators/polynomial.hpp"

namespace cosmoloom::models {

/// The mean of a model's summary as a smooth function of its parameters, within a region.
struct Emulator {
  Ellipsoid region;
  Polynomial values;       ///< Of the region's ball coordinates
  Polynomial log_density;  ///< With no output if the summary has no number density
  Summary layout;          ///< All of a prediction but those two: the axes, and the emulator's error

  /// Outside the region, the prediction goes on in a straight line from the edge, and carries a caveat. That
  /// leads a sampler back in, where a polynomial would run wild.
  Summary predict(std::span<const double> parameters) const;

  Record to_record() const;
  static Emulator from_record(const Record& record);
};

}  // namespace cosmoloom::models
