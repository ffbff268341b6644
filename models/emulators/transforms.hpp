#pragma once

#include "models/emulators/emulator.hpp"
#include "models/emulators/matrices.hpp"

// Changes of variables that bring a model closer to a polynomial of low degree. Each is made only if a trial
// fit is clearly the better for it.

namespace cosmoloom::models {

/// Values of a model, a column for each point.
struct WeightedValues {
  const Points& points;
  const VectorXd& weights;
  std::span<const Parameter> parameters;
};

/// With no warp.
Coordinates plain_coordinates(const WeightedValues& sample);

/// With the warp under which a polynomial follows the whitened `outputs` best.
Coordinates best_coordinates(const WeightedValues& sample, const MatrixXd& outputs);

/// asinh(value / scale), row by row. That is the logarithm of a value that is well above its scale, but
/// unlike that it copes with 0 and less.
MatrixXd compressed(const MatrixXd& values, const VectorXd& scales);

/// Whether a quadratic follows the `values` better if they are compressed, as it does a correlation function.
bool gains_by_compression(const WeightedValues& sample, const MatrixXd& values, const VectorXd& scales,
                          const MatrixXd& whitening);

}  // namespace cosmoloom::models
