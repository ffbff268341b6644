#include "models/emulators/reduced_fit.hpp"

#include <cosmoloom/parallel.hpp>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <cmath>

namespace cosmoloom::models {
namespace {

MatrixXd inverse_of_lower(const MatrixXd& lower) {
  MatrixXd inverse = MatrixXd::Identity(lower.rows(), lower.rows());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  return inverse;
}

/// The factor on a singular value of a matrix with noise of unit variance that minimises the squared error
/// (Gavish & Donoho 2017). It is 0 up to a little past the largest that noise alone gives.
double singular_value_factor(double squared, double rows, double columns) {
  if (!(std::sqrt(squared) > std::sqrt(rows) + std::sqrt(columns) + 0.3)) return 0;
  return std::sqrt(std::pow(1 - (rows + columns) / squared, 2) - 4 * rows * columns / (squared * squared));
}

/// The left singular vectors, not normalised, by decreasing singular value.
MatrixXd principal_directions(const MatrixXd& matrix) {
  const bool wide = matrix.rows() <= matrix.cols();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> modes(
      gram_of_rows(wide ? matrix : MatrixXd(matrix.transpose())));
  const MatrixXd vectors = modes.eigenvectors().rowwise().reverse();
  return wide ? vectors : MatrixXd(matrix * vectors);
}

}  // namespace

ReducedFit::ReducedFit(const LeastSquares& fit, std::span<const std::size_t> folds, std::vector<Index> ends,
                       const MatrixXd& metric)
    : fit_(fit), ends_(std::move(ends)), groups_{{0, metric.rows()}}, fold_noise_(fold_count) {
  const MatrixXd scatter = fit.scatter();
  if (scatter.rows() > metric.rows()) groups_.push_back({metric.rows(), scatter.rows() - metric.rows()});
  whiten_by(scatter, metric);
  amplitudes_ = to_white_ * fit.amplitudes();

  // Residuals are smaller than the noise by what the fit has followed, and the folds' shares add up to 0.
  const double freedom = fit.degrees_of_freedom();
  const double missing = (1 + static_cast<double>(ends_.back()) / freedom) * fold_count / (fold_count - 1.0);
  parallel_for(fold_count, [&](std::size_t fold) {
    std::vector<std::size_t> points;
    for (std::size_t i = 0; i < folds.size(); ++i) {
      if (folds[i] == fold) points.push_back(i);
    }
    fold_noise_[fold] = to_white_ * fit.amplitudes_of_residuals(points);
    fold_noise_[fold] *= std::sqrt(missing);
  });

  const VectorXd variances = MatrixXd(to_white_ * scatter).cwiseProduct(to_white_).rowwise().sum();
  for (Group& group : groups_) {
    // That of the noisiest directions, whose whitened variance is 1, or more since it is only an estimate.
    const double level = (1 + std::min(1.0, static_cast<double>(group.size) / freedom) / 2) /
                         std::max(variances.segment(group.first, group.size).sum(), 1e-3);
    for (Index begin = 1; const Index end : ends_) {
      double squares = 0;
      for (const MatrixXd& noise : fold_noise_)
        squares += noise.block(group.first, begin, group.size, end - begin).squaredNorm();
      group.noise.push_back(level * squares / static_cast<double>(end - begin) + 1e-30);
      begin = end;
    }
  }
  signal_ = signal_in(amplitudes_, blocks());
}

void ReducedFit::whiten_by(const MatrixXd& scatter, const MatrixXd& metric) {
  const Index size = scatter.rows(), fitted = metric.rows(), others = size - fitted;
  const auto transformed = [](const MatrixXd& map, const MatrixXd& covariance) -> MatrixXd {
    return MatrixXd(map * covariance) * MatrixXd(map.transpose());
  };
  // Few points measure the correlations poorly, so the diagonal is raised.
  const auto raise = [&](Index outputs) { return static_cast<double>(outputs) / fit_.degrees_of_freedom(); };
  MatrixXd leading = transformed(metric, scatter.topLeftCorner(fitted, fitted));
  leading.diagonal().array() += raise(fitted) * leading.diagonal().mean() + 1e-12;
  const MatrixXd whiten = inverse_of_lower(lower_factor(leading)) * metric;
  to_white_ = from_white_ = MatrixXd::Zero(size, size);
  to_white_.topLeftCorner(fitted, fitted) = whiten;
  from_white_.topLeftCorner(fitted, fitted) = whiten.inverse();
  if (others == 0) return;

  // The other outputs, less the noise that they share with the leading ones.
  const MatrixXd shared = MatrixXd(scatter.bottomLeftCorner(others, fitted)) * MatrixXd(whiten.transpose());
  MatrixXd rest = scatter.bottomRightCorner(others, others) - gram_of_rows(shared);
  const VectorXd size_of_signal = fit_.amplitudes().bottomRows(others).rowwise().squaredNorm();
  rest.diagonal() += raise(others) * rest.diagonal().cwiseAbs() + 1e-20 * size_of_signal;
  const MatrixXd lower = lower_factor(rest), inverse = inverse_of_lower(lower);
  to_white_.bottomLeftCorner(others, fitted) = -MatrixXd(MatrixXd(inverse * shared) * whiten);
  to_white_.bottomRightCorner(others, others) = inverse;
  from_white_.bottomLeftCorner(others, fitted) = shared;
  from_white_.bottomRightCorner(others, others) = lower;
}

ReducedFit::Signal ReducedFit::signal_in(const MatrixXd& amplitudes, std::size_t blocks,
                                         const Group& group) const {
  MatrixXd directions = MatrixXd::Zero(group.size, group.size);
  MatrixXd weights = MatrixXd::Zero(group.size, ends_[blocks - 1]);
  Index rank = 0, begin = 1;
  for (std::size_t block = 0; block < blocks; begin = ends_[block++]) {
    const Index terms = ends_[block] - begin, unknown = group.size - rank;
    const double noise = group.noise[block];
    MatrixXd rest = amplitudes.block(group.first, begin, group.size, terms);
    const double rounding = 1e-20 * rest.squaredNorm();
    const auto take = [&](Index direction, double factor, const VectorXd& along) {
      weights.row(direction).segment(begin, terms) = factor * along.transpose();
      rest.noalias() -= directions.col(direction) * along.transpose();
    };
    for (Index known = 0; known < rank; ++known) {
      const VectorXd along = rest.transpose() * directions.col(known);
      take(known, std::max(0.0, 1 - static_cast<double>(terms) * noise / along.squaredNorm()), along);
    }
    if (unknown == 0) continue;
    const MatrixXd candidates = principal_directions(rest);
    for (Index i = 0; i < std::min(unknown, candidates.cols()); ++i) {
      VectorXd direction = candidates.col(i);
      direction -= directions * VectorXd(directions.transpose() * direction);
      direction.normalize();
      const VectorXd along = rest.transpose() * direction;
      const double factor = singular_value_factor(along.squaredNorm() / noise, static_cast<double>(unknown),
                                                  static_cast<double>(terms));
      if (factor == 0 || along.squaredNorm() < rounding) break;
      directions.col(rank) = direction;
      take(rank++, factor, along);
    }
  }
  return {directions.leftCols(rank), weights.topRows(rank)};
}

ReducedFit::Signal ReducedFit::signal_in(const MatrixXd& amplitudes, std::size_t blocks) const {
  Signal whole{MatrixXd(amplitudes.rows(), 0), MatrixXd(0, ends_[blocks - 1])};
  for (const Group& group : groups_) {
    const Signal part = signal_in(amplitudes, blocks, group);
    const Index before = whole.weights.rows(), rank = part.weights.rows();
    whole.directions.conservativeResize(Eigen::NoChange, before + rank);
    whole.directions.rightCols(rank).setZero();
    whole.directions.block(group.first, before, group.size, rank) = part.directions;
    whole.weights.conservativeResize(before + rank, Eigen::NoChange);
    whole.weights.bottomRows(rank) = part.weights;
  }
  return whole;
}

Expansion ReducedFit::expanded(const Signal& signal, const VectorXd& constant) const {
  const Index rank = signal.weights.rows();
  Expansion expansion{MatrixXd(from_white_.rows(), 1 + rank),
                      MatrixXd::Zero(1 + rank, signal.weights.cols())};
  expansion.directions.col(0) = fit_.coefficients_of(constant);
  expansion.coefficients(0, 0) = 1;
  if (rank == 0) return expansion;
  expansion.directions.rightCols(rank) = MatrixXd(from_white_ * signal.directions);
  expansion.coefficients.bottomRows(rank) = fit_.coefficients_of(signal.weights);
  return expansion;
}

Expansion ReducedFit::expansion(std::size_t blocks, double last) const {
  Signal signal{signal_.directions, signal_.weights.leftCols(ends_[blocks - 1])};
  signal.weights.rightCols(ends_[blocks - 1] - (blocks > 1 ? ends_[blocks - 2] : 1)) *= last;
  return expanded(signal, fit_.amplitudes().col(0));
}

Expansion ReducedFit::resampled(std::size_t blocks, const Random& random) const {
  MatrixXd amplitudes = signal_.directions * signal_.weights;
  for (std::size_t fold = 0; fold < fold_count; ++fold)
    amplitudes += (random.bits(fold) % 2 == 0 ? 1.0 : -1.0) * fold_noise_[fold];
  return expanded(signal_in(amplitudes, blocks), fit_.amplitudes().col(0) + from_white_ * amplitudes.col(0));
}

}  // namespace cosmoloom::models
