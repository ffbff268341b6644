#pragma once

#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

/// A sum of Student-t distributions that resembles some samples, but has heavier tails. A draw from it can
/// take a chain anywhere in a curved posterior, or into a narrow tail, which small steps reach only slowly.
class Mixture {
 public:
  /// Fits Gaussians to the points by expectation-maximisation, with as many as the points can determine.
  /// They are Gaussians in the straightened variables.
  Mixture(Points points, std::span<const Parameter> parameters, Straightening straightening = {});

  std::vector<double> draw(const Random& random, std::uint64_t id, std::uint64_t step) const;
  /// Up to a constant.
  double log_density(std::vector<double> point) const;

  /// At most `count` of the points, with those preferred, and repeated, where this mixture is thin. One that
  /// is fitted to them reaches further into the tails that the chains have only begun to enter.
  Points leaning_to_tails(const Points& points, std::size_t count) const;

 private:
  struct Component {
    double weight;
    std::vector<double> mean;
    Cholesky shape;
    double log_height;  ///< ln(weight / sqrt(det))
  };

  /// The squared distance from a component's mean, in its widths.
  static double distance(const Component& component, std::span<const double> point,
                         std::vector<double>& scratch);
  void update(const Points& points, const std::vector<std::vector<double>>& memberships,
              const Moments& whole);

  Straightening straightening_;
  std::vector<Component> components_;
};

/// One Metropolis-Hastings step for each walker to an independent draw from `mixture`, in one batch. Returns
/// the fraction that moved.
double jump_step(std::vector<Walker>& walkers, const Posterior& posterior, const Mixture& mixture,
                 const Random& random, std::uint64_t step);

}  // namespace cosmoloom::models
