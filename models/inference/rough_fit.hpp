#pragma once

#include <cosmoloom/model.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/summary.hpp>

#include <vector>

namespace cosmoloom::models {

/// Parameters at which a noisy model resembles the data, in the unmasked bins and in the number density. It
/// needs no covariance, and is close enough to make one at.
///
/// A cloud of points starts across the priors. Each round fits a plane to the model over the cloud, takes the
/// scatter about the plane as each bin's error, and moves and shrinks the cloud toward the solution.
std::vector<double> rough_fit(const Model<Summary>& model, const Summary& data, const Random& random);

}  // namespace cosmoloom::models
