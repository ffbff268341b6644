#pragma once

#include <cosmoloom/samples.hpp>

#include <vector>

namespace cosmoloom {

/// The sample of highest posterior. What the samples do not tell is NaN.
struct BestSample {
  explicit BestSample(const Samples& samples);

  std::vector<double> values;
  double log_posterior, chi2, degrees_of_freedom;
};

/// The chance that a χ² with `dof` degrees of freedom is above `chi2`. NaN unless there are any.
double probability_to_exceed(double chi2, double dof);

}  // namespace cosmoloom
