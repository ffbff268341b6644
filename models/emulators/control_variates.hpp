#pragma once

#include "models/emulators/examples.hpp"
#include "models/emulators/target.hpp"

namespace cosmoloom::models {

/// An example that has the seed of one of the covariance's mocks shares much of that mock's noise, which is
/// known: it is the mock's deviation from the mean of all. This subtracts the deviation times a coefficient.
/// That is fitted as a quadratic in the parameters, since it fades away from the mocks' own, and the mocks
/// may be of another model or of a part of this one.
class ControlVariates {
 public:
  /// `rough` need only follow the model about as well as one example does; `weights` are the examples'
  /// relevance.
  ControlVariates(const TrainingTask& task, const Target& target, const Emulator& rough,
                  std::span<const Example* const> examples, const VectorXd& weights);

  std::vector<double> corrected(const Example& example) const;
  /// Over the examples; 0 if none has a mock's seed.
  double mean_coefficient() const { return mean_coefficient_; }
  /// Bins × bins: what the noise of the mocks' mean leaves in every corrected example.
  MatrixXd common_error() const;

 private:
  VectorXd deviation(std::size_t mock) const;

  const Covariance& covariance_;
  Ellipsoid region_;
  VectorXd mean_;
  std::optional<LinearModel> coefficient_;
  double mean_coefficient_ = 0;
};

}  // namespace cosmoloom::models
