#include "models/emulators/least_squares.hpp"

#include <cosmoloom/parallel.hpp>

#include <Eigen/Cholesky>

#include <algorithm>
#include <array>
#include <numeric>

#include "models/emulators/matrices.hpp"

namespace cosmoloom::models {
namespace {

/// The design matrix is made for this many points at a time.
constexpr std::size_t points_at_once = 256;

std::span<const std::size_t> run_from(std::span<const std::size_t> points, std::size_t first) {
  return points.subspan(first, std::min(points_at_once, points.size() - first));
}

}  // namespace

MatrixXd lower_factor(MatrixXd matrix) {
  // Features can all but repeat each other, as a network's do, or monomials on a thin shell.
  for (double ridge = 1e-11; ridge < 1; ridge *= 100) {
    matrix.diagonal() = matrix.diagonal().array() * (1 + ridge) + 1e-200;
    if (const Eigen::LLT<MatrixXd> factor(matrix); factor.info() == Eigen::Success) return factor.matrixL();
  }
  throw std::runtime_error("an emulator's least-squares fit is singular");
}

LeastSquares::LeastSquares(const Points& inputs, Features features, const MatrixXd& outputs, VectorXd weights)
    : inputs_(inputs), features_(std::move(features)), weights_(std::move(weights)), residuals_(outputs) {
  std::vector<std::size_t> all(inputs.size());
  std::iota(all.begin(), all.end(), 0);
  const Index terms = std::ssize(features_(inputs[0]));
  std::array<MatrixXd, 4> parts;
  parallel_for(parts.size(), [&](std::size_t part) {
    parts[part].setZero(terms, terms);
    for (std::size_t first = part * points_at_once; first < all.size();
         first += parts.size() * points_at_once) {
      MatrixXd x = design(run_from(all, first));
      x *= weights_.segment(static_cast<Index>(first), x.cols()).cwiseSqrt().asDiagonal();
      parts[part].selfadjointView<Eigen::Lower>().rankUpdate(x);
    }
  });
  lower_ = lower_factor(parts[0] + parts[1] + parts[2] + parts[3]);
  amplitudes_ = project(outputs, all);

  const MatrixXd coefficients = coefficients_of(amplitudes_);
  parallel_blocks(all.size(), points_at_once, [&](Block block) {
    const MatrixXd fitted = coefficients * design(run_from(all, block.begin));
    residuals_.middleCols(static_cast<Index>(block.begin), fitted.cols()) -= fitted;
  });
  degrees_of_freedom_ = std::max(1.0, effective_count(weights_) - static_cast<double>(terms));
}

MatrixXd LeastSquares::design(std::span<const std::size_t> points) const {
  std::vector<std::vector<double>> terms;
  for (const std::size_t point : points) terms.push_back(features_(inputs_[point]));
  return columns_of(terms);
}

MatrixXd LeastSquares::project(const MatrixXd& outputs, std::span<const std::size_t> points) const {
  MatrixXd products = MatrixXd::Zero(lower_.rows(), outputs.rows());
  for (std::size_t first = 0; first < points.size(); first += points_at_once) {
    const auto run = run_from(points, first);
    MatrixXd weighted(std::ssize(run), outputs.rows());
    for (Index i = 0; i < weighted.rows(); ++i) {
      const auto point = static_cast<Index>(run[i]);
      weighted.row(i) = weights_[point] * outputs.col(point).transpose();
    }
    products += MatrixXd(design(run) * weighted);
  }
  lower_.triangularView<Eigen::Lower>().solveInPlace(products);
  return products.transpose();
}

MatrixXd LeastSquares::coefficients_of(MatrixXd amplitudes) const {
  const Index terms = amplitudes.cols();
  lower_.topLeftCorner(terms, terms)
      .triangularView<Eigen::Lower>()
      .solveInPlace<Eigen::OnTheRight>(amplitudes);
  return amplitudes;
}

MatrixXd LeastSquares::amplitudes_of_residuals(std::span<const std::size_t> points) const {
  return project(residuals_, points);
}

MatrixXd LeastSquares::scatter() const {
  const double scale = effective_count(weights_) / (weights_.sum() * degrees_of_freedom_);
  return gram_of_rows(residuals_ * (scale * weights_).cwiseSqrt().asDiagonal());
}

LinearModel LeastSquares::linear_model(Features features, const MatrixXd& coefficients) {
  return {std::move(features), static_cast<std::size_t>(coefficients.rows()),
          aligned_copy(numbers_of(coefficients))};
}

}  // namespace cosmoloom::models
