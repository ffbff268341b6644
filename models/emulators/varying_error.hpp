#pragma once

#include <cosmoloom/random.hpp>
#include <cosmoloom/summary.hpp>

#include "models/emulators/coordinates.hpp"
#include "models/emulators/linear_fit.hpp"

namespace cosmoloom::models {

class Residuals;

/// How a box's cosmic variance changes with the parameters. Along its leading axes A, its value A Aᵀ in the
/// middle becomes A F Fᵀ Aᵀ. F has a column for each sample of the box's scatter, and is a polynomial in the
/// coordinates.
struct VaryingError {
  static constexpr std::size_t degree = 2;  ///< It is 1 where the points are few

  Coordinates coordinates;
  std::size_t rank;
  Shared<double> axes;  ///< [axis][bin]
  LinearModel factor;

  /// Fitted to one draw's `deviations` [sample][bin] at each point, so that the fit averages the draws'
  /// noise. The first is the fit to all the points, and then come fits to random halves of them, which differ
  /// from it by about as much as it does from the truth. Empty if the variance in the `middle` (bins × bins)
  /// is small against the `data`'s on every axis.
  static std::vector<VaryingError> through(const Points& points,
                                           const std::vector<std::vector<double>>& deviations,
                                           std::span<const double> middle, const Coordinates& coordinates,
                                           const Residuals& data, const Random& random);

  std::size_t samples() const { return factor.outputs / rank; }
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
