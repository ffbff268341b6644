#pragma once

#include <cosmoloom/summary.hpp>

#include "models/emulators/coordinates.hpp"
#include "models/emulators/linear_fit.hpp"

namespace cosmoloom::models {

class Residuals;

/// How an error changes with the parameters, as a box's cosmic variance does. Along its leading axes A, its
/// mean A Aᵀ becomes A F Fᵀ Aᵀ. F is lower triangular, and is fitted in a form that keeps it regular: the
/// logarithms of its diagonal, and the other entries over those, are linear in the coordinates.
struct VaryingError {
  Coordinates coordinates;
  std::size_t rank;
  Shared<double> axes;  ///< [axis][bin]
  LinearModel factor;

  /// Fitted to the `errors` (bins × bins) at these points. Empty if they are small against the `data`'s on
  /// every axis.
  static std::optional<VaryingError> through(const Points& points,
                                             const std::vector<std::vector<double>>& errors,
                                             Coordinates coordinates, const Residuals& data);

  /// F, column by column. It stops changing a little beyond the coordinates' unit ball.
  std::vector<double> factor_at(std::span<const double> point) const;
  /// The fraction of the points that lie there.
  double share_beyond(const Points& points) const;
  /// A `total` error that holds the mean of this one, at a point.
  ModelError at(std::span<const double> point, const ModelError& total) const;

  Record to_record() const;
  static VaryingError from_record(const Record& record, std::size_t parameters, std::size_t bins);
};

}  // namespace cosmoloom::models
