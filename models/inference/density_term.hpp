#pragma once

#include <cosmoloom/summary.hpp>

#include <vector>

namespace cosmoloom::models {

/// A tracer's number density in the data and in the model, in (h/Mpc)³.
struct TracerDensity {
  double data, model;

  double excess() const { return model / data - 1; }
  /// Whether the model has the data's density by construction, as shared or subsampled points do.
  bool is_tied() const;
};

/// Those of each part and of each cross statistic's second tracer, where both sides know them. Parts that
/// agree on both numbers measure one tracer, which is listed once. Unless both sides have the same parts,
/// only the wholes are compared. Throws `BadInput` if there is none.
std::vector<TracerDensity> tracer_densities(const Summary& data, const Summary& model);

/// The model's densities that are not among those.
std::vector<double> unmatched_densities(const Summary& model, const std::vector<TracerDensity>& tracers);

}  // namespace cosmoloom::models
