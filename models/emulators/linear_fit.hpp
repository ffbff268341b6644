#pragma once

#include "models/emulators/features.hpp"
#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

/// Several outputs, each a sum of the same features.
struct LinearModel {
  Features features{};
  std::size_t outputs = 0;
  Shared<double> coefficients{};  ///< For each feature, one for each output

  std::vector<double> operator()(std::span<const double> x) const;

  Record to_record() const;
  static LinearModel from_record(const Record& record, std::size_t variables);
};

/// A prediction is bound by loading the coefficients, which is quicker from whole cache lines.
Buffer<double> aligned_copy(std::span<const double> numbers);

struct LinearFit {
  LinearModel model;
  /// The covariance of the outputs about the fit: their noise, and whatever the features fail to follow.
  std::vector<double> scatter;
};

/// By least squares. A NaN spoils only its own output.
LinearFit fit_linear(const Points& inputs, const std::vector<std::vector<double>>& outputs,
                     Features features);

/// Throws `BadInput` if such a fit is too large for the machine. Call it before its points are simulated.
void require_room_for_fit(double points, double terms, double bins);

}  // namespace cosmoloom::models
