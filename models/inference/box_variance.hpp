#pragma once

#include <cosmoloom/model.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/summary.hpp>

#include <optional>
#include <string>
#include <vector>

namespace cosmoloom::models {

/// The cosmic variance of a model that is drawn in one periodic simulation.
struct BoxVariance {
  /// Bins × bins: the covariance, between such simulations, of the model's mean over all its draws.
  std::vector<double> periodic;
  /// What a volume that is not periodic has besides: the response to its own mean density.
  std::vector<double> mean_density;
  std::size_t samples;  ///< The degrees of freedom of `periodic`
  std::string method;   ///< A sentence for the run's notes
  bool by_region;       ///< Whether it is from the regions that the statistic gives, as `box_deviations` are
};

/// Estimates it from the regions of that one simulation, with about `samples` degrees of freedom. Empty if
/// the model has no fixed catalogue in a periodic box.
///
/// A statistic that fills `Summary::by_region` gives all regions at once. Any other is evaluated on the box
/// filled with copies of each region in turn, or, if the simulation starts from a field, on more realisations
/// of it.
std::optional<BoxVariance> box_variance(const Model<Summary>& model, const std::vector<double>& parameters,
                                        const Random& random, std::size_t samples = 120);

/// For a statistic that gives its regions: the rows D [sample][bin] of one draw at each point, whose mean
/// over the draws there would give that variance as DᵀD. A sample is the same wave at every point. Empty at a
/// point that is impossible or has no regions.
std::vector<std::vector<double>> box_deviations(const Model<Summary>& model,
                                                const std::vector<std::vector<double>>& points,
                                                const Random& random, std::size_t samples);

}  // namespace cosmoloom::models
