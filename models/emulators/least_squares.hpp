#pragma once

#include <Eigen/Core>

#include "models/emulators/linear_fit.hpp"

namespace cosmoloom::models {

/// A weighted least-squares fit of several outputs, a column for each point. A NaN spoils only its own row.
/// It borrows the inputs.
class LeastSquares {
 public:
  LeastSquares(const Points& inputs, Features features, const Eigen::MatrixXd& outputs,
               Eigen::VectorXd weights);

  LinearModel model() const { return linear_model(features_, coefficients_of(amplitudes_)); }
  /// Of the functions that come of making the features orthonormal over the points, each against those before
  /// it. Their noise is independent, and the leading ones are the fit with fewer features.
  const Eigen::MatrixXd& amplitudes() const { return amplitudes_; }
  /// From the amplitudes of any leading number of those functions to the coefficients of as many features.
  Eigen::MatrixXd coefficients_of(Eigen::MatrixXd amplitudes) const;
  /// What the residuals at these points add to the amplitudes.
  Eigen::MatrixXd amplitudes_of_residuals(std::span<const std::size_t> points) const;

  const Eigen::MatrixXd& residuals() const { return residuals_; }
  /// The number of points, counted by their weights, less that of the features.
  double degrees_of_freedom() const { return degrees_of_freedom_; }
  /// The weighted covariance of the residuals.
  Eigen::MatrixXd scatter() const;

  static LinearModel linear_model(Features features, const Eigen::MatrixXd& coefficients);

 private:
  Eigen::MatrixXd design(std::span<const std::size_t> points) const;
  Eigen::MatrixXd project(const Eigen::MatrixXd& outputs, std::span<const std::size_t> points) const;

  const Points& inputs_;
  Features features_;
  Eigen::VectorXd weights_;
  Eigen::MatrixXd lower_, amplitudes_, residuals_;  // The first is the Gram matrix's Cholesky factor
  double degrees_of_freedom_ = 0;
};

/// How many equal points these weights are worth (Kish 1965).
inline double effective_count(const Eigen::VectorXd& weights) {
  return weights.sum() * weights.sum() / weights.squaredNorm();
}

/// The lower Cholesky factor of a matrix that is positive but for rounding.
Eigen::MatrixXd lower_factor(Eigen::MatrixXd matrix);

}  // namespace cosmoloom::models
