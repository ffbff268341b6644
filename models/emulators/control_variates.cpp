#include "models/emulators/control_variates.hpp"

#include <algorithm>
#include <cmath>

#include "models/emulators/least_squares.hpp"

namespace cosmoloom::models {
namespace {

Eigen::Map<const MatrixXd> mock_values(const Covariance& covariance) {
  return {covariance.draws->values.data(), std::ssize(covariance.mean.values),
          std::ssize(covariance.draws->seeds)};
}

}  // namespace

ControlVariates::ControlVariates(const TrainingTask& task, const Target& target, const Emulator& rough,
                                 std::span<const Example* const> examples, const VectorXd& weights)
    : covariance_(task.covariance), region_(rough.region) {
  if (!covariance_.draws) return;
  mean_ = mock_values(covariance_).rowwise().mean();
  Points inputs;
  std::vector<double> ratios, precisions, misfits;
  for (Index i = 0; i < weights.size(); ++i) {
    const Example& example = *examples[i];
    if (!example.mock) continue;
    const std::vector<double> predicted = rough.bins_of(rough.outputs(example.point));
    const auto whitened = [&](const VectorXd& difference) -> VectorXd {
      return target.whitening() * VectorXd(rows_at(difference, target.bins()));
    };
    const VectorXd known = whitened(deviation(*example.mock));
    const VectorXd residual = whitened(as_column(example.summary->values) - as_column(predicted));
    if (!(known.squaredNorm() > 0)) continue;
    inputs.push_back(region_.to_ball(example.point));
    ratios.push_back(known.dot(residual) / known.squaredNorm());
    precisions.push_back(weights[i] * known.squaredNorm());
    misfits.push_back(residual.squaredNorm());
  }
  const std::size_t size = task.model.parameters().size();
  if (inputs.size() < 20) return;
  // Where the rough emulator is far off, the residual is not noise.
  std::vector<double> sorted = misfits;
  std::ranges::sort(sorted);
  for (std::size_t i = 0; i < inputs.size(); ++i)
    precisions[i] /= std::max(1.0, misfits[i] / (4 * sorted[sorted.size() / 2] + 1e-200));
  const VectorXd precision = as_column(precisions);
  mean_coefficient_ = std::max(0.0, precision.dot(as_column(ratios)) / precision.sum());
  const std::size_t degree =
      effective_count(precision) > 10.0 * static_cast<double>(term_count(size, 2)) ? 2 : 0;
  coefficient_ = LeastSquares(inputs, {degree}, as_column(ratios).transpose(), precision).model();
}

VectorXd ControlVariates::deviation(std::size_t mock) const {
  const VectorXd difference = mock_values(covariance_).col(static_cast<Index>(mock)) - mean_;
  return difference.array().isFinite().select(difference, 0.0);
}

std::vector<double> ControlVariates::corrected(const Example& example) const {
  if (!coefficient_ || !example.mock) return example.summary->values;
  const double coefficient =
      std::clamp((*coefficient_)(region_.to_ball(example.point))[0], 0.0, 2 * mean_coefficient_);
  return numbers_of(as_column(example.summary->values) - coefficient * deviation(*example.mock));
}

MatrixXd ControlVariates::common_error() const {
  const Index bins = std::ssize(covariance_.mean.values);
  if (!coefficient_) return MatrixXd::Zero(bins, bins);
  MatrixXd deviations(bins, std::ssize(covariance_.draws->seeds));
  for (Index mock = 0; mock < deviations.cols(); ++mock) deviations.col(mock) = deviation(mock);
  return gram_of_rows(deviations) * std::pow(mean_coefficient_ / static_cast<double>(deviations.cols()), 2);
}

}  // namespace cosmoloom::models
