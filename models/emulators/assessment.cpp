#include "models/emulators/assessment.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// A column for each draw, with a mean of 0 and a variance of 1 in each row.
MatrixXd standardised(const Points& posterior) {
  MatrixXd points = columns_of(posterior);
  points.colwise() -= VectorXd(points.rowwise().mean());
  const VectorXd deviations =
      (points.rowwise().squaredNorm() / static_cast<double>(points.cols())).cwiseSqrt();
  return deviations.cwiseMax(1e-150).cwiseInverse().asDiagonal() * points;
}

VectorXd chi2_at(const Points& points, const Chi2& chi2) {
  VectorXd values(std::ssize(points));
  for (Index i = 0; i < values.size(); ++i) values[i] = chi2(points[i]);
  return values;
}

/// No one draw may outweigh the typical one by far, since it would stand for more than it knows of.
VectorXd importance_weights(const VectorXd& chi2_change) {
  std::vector<double> sorted = numbers_of(chi2_change);
  std::ranges::sort(sorted);
  const double median = sorted[sorted.size() / 2];
  const VectorXd weights =
      chi2_change.unaryExpr([&](double change) { return std::exp(std::min((median - change) / 2, 3.0)); });
  return weights / weights.sum();
}

}  // namespace

PosteriorChange change_under(std::span<const Chi2> variants, const Chi2& chi2, const Points& posterior) {
  const MatrixXd points = standardised(posterior), squares = points.cwiseAbs2();
  const VectorXd own = chi2_at(posterior, chi2);
  // Each square is the product of two halves of the draws, so that their own noise does not add to it.
  const Index half = points.cols() / 2;
  MatrixXd means = MatrixXd::Ones(points.rows(), std::ssize(variants)), widths = means;
  parallel_for(variants.size(), [&](std::size_t i) {
    const VectorXd change = chi2_at(posterior, variants[i]) - own;
    for (const Index first : {Index{0}, half}) {
      const auto marginals = [&](const VectorXd& weights) {
        const Eigen::ArrayXd mean = points.middleCols(first, half) * weights;
        const Eigen::ArrayXd square = squares.middleCols(first, half) * weights;
        return std::pair(mean, Eigen::ArrayXd((square - mean.square()).abs().sqrt()));
      };
      const auto [mean, width] = marginals(importance_weights(change.segment(first, half)));
      const auto [own_mean, own_width] = marginals(importance_weights(VectorXd::Zero(half)));
      means.col(static_cast<Index>(i)).array() *= mean - own_mean;
      widths.col(static_cast<Index>(i)).array() *= width - own_width;
    }
  });
  Index parameter = 0;
  const double mean = means.rowwise().mean().maxCoeff(&parameter), width = widths.rowwise().mean().maxCoeff();
  return {std::sqrt(std::max(mean, 0.0)), std::sqrt(std::max(width, 0.0)),
          static_cast<std::size_t>(parameter)};
}

PosteriorChange change_under(std::span<const Emulator> variants, const Emulator& emulator,
                             const Target& target, const Points& posterior) {
  std::vector<Chi2> others;
  for (const Emulator& variant : variants) others.push_back(target.chi2_of(variant));
  return change_under(others, target.chi2_of(emulator), posterior);
}

MatrixXd mean_square_difference(std::span<const Emulator> variants, const Emulator& emulator,
                                const Points& points) {
  const std::size_t count =
      std::min(points.size(), std::max<std::size_t>(50, 400 / variants.size())) * variants.size();
  MatrixXd differences(std::ssize(emulator.layout.values), count);
  parallel_for(count, [&](std::size_t i) {
    const Emulator& variant = variants[i % variants.size()];
    const std::vector<double>& point = points[i * points.size() / count];
    differences.col(static_cast<Index>(i)) = as_column(variant.bins_of(variant.outputs(point))) -
                                             as_column(emulator.bins_of(emulator.outputs(point)));
  });
  return gram_of_rows(differences) / static_cast<double>(count);
}

HeldOutCheck check_against(std::span<const Example> held_out, const ControlVariates& control,
                           const Emulator& emulator, const Target& target, const Target& data_alone,
                           const Points& posterior) {
  // To first order, a mean moves by its parameter's covariance with the change in ln L.
  const MatrixXd points = standardised(posterior);
  Points misfits, inputs, residuals, shifts;
  for (const auto& point : posterior) misfits.push_back(numbers_of(target.residual(emulator, point)));
  const MatrixXd response =
      points * MatrixXd(columns_of(misfits).transpose() / -static_cast<double>(points.cols()));
  for (const Example& example : held_out) {
    const std::vector<double> values = control.corrected(example);
    const VectorXd whitened = target.residual(values, log_densities_of(*example.summary)) -
                              target.residual(emulator, example.point);
    shifts.push_back(numbers_of(VectorXd(response * whitened)));
    inputs.push_back(emulator.region.to_ball(example.point));
    residuals.push_back(
        numbers_of(as_column(values) - as_column(emulator.bins_of(emulator.outputs(example.point)))));
  }
  const auto count = static_cast<double>(held_out.size());
  const Moments spread = moments(shifts);
  HeldOutCheck check{spread.mean, std::sqrt(std::ranges::max(spread.covariance) / count)};

  const LinearFit plane = fit_linear(inputs, residuals, {1});
  Points fitted;
  for (const auto& x : inputs) fitted.push_back(plane.model(x));
  check.trend = gram_of_rows(columns_of(fitted)) / count;
  const double seen = data_alone.residuals().relative_size(numbers_of(check.trend));
  const double scatter = data_alone.residuals().relative_size(plane.scatter);
  check.error = std::sqrt(
      std::max(0.0, seen * seen - scatter * scatter * static_cast<double>(points.rows() + 1) / count));
  return check;
}

}  // namespace cosmoloom::models
