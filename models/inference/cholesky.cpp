#include "models/inference/cholesky.hpp"

#include <cosmoloom/error.hpp>

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <utility>

namespace cosmoloom::models {
namespace {

using Eigen::Index;
using MatrixView = Eigen::Map<const Eigen::MatrixXd>;

Eigen::Map<Eigen::VectorXd> view(std::span<double> x) { return {x.data(), static_cast<Index>(x.size())}; }

/// Turns the lower triangle into L. `variances` is the diagonal that it had.
bool factorise_in_place(Eigen::Ref<Eigen::MatrixXd> matrix, const auto& variances) {
  // A row whose variance the earlier ones explain to this share has lost its digits to rounding.
  constexpr double least_new_variance = 1e-11;
  return matrix.size() == 0 ||
         (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(matrix).info() == Eigen::Success &&
          (matrix.diagonal().array().square() > least_new_variance * variances.array()).all());
}

}  // namespace

Cholesky::Cholesky(std::span<const double> matrix, std::size_t size)
    : size_(size), lower_(matrix.begin(), matrix.end()) {
  const auto n = static_cast<Index>(size);
  const MatrixView given(matrix.data(), n, n);
  Eigen::Map<Eigen::MatrixXd> lower(lower_.data(), n, n);
  if (factorise_in_place(lower, given.diagonal())) {
    lower.triangularView<Eigen::StrictlyUpper>().setZero();
    return;
  }
  // Eigen does not tell which row made it fail, so look for the least corner that does.
  Index sound = 0, singular = n;
  while (singular - sound > 1) {
    const Index rows = (sound + singular) / 2;
    Eigen::MatrixXd corner = given.topLeftCorner(rows, rows);
    (factorise_in_place(corner, given.diagonal().head(rows)) ? sound : singular) = rows;
  }
  throw SingularMatrix(sound, given(sound, sound) > 0);
}

void Cholesky::whiten(std::span<double> x) const {
  const auto n = static_cast<Index>(size_);
  MatrixView(lower_.data(), n, n).triangularView<Eigen::Lower>().solveInPlace(view(x));
}

void Cholesky::whiten_transposed(std::span<double> x) const {
  const auto n = static_cast<Index>(size_);
  MatrixView(lower_.data(), n, n).transpose().triangularView<Eigen::Upper>().solveInPlace(view(x));
}

std::vector<double> Cholesky::whitened(std::vector<double> matrix) const {
  const auto n = static_cast<Index>(size_);
  const MatrixView lower(lower_.data(), n, n);
  Eigen::Map<Eigen::MatrixXd> result(matrix.data(), n, n);
  lower.triangularView<Eigen::Lower>().solveInPlace(result);
  result.transposeInPlace();
  lower.triangularView<Eigen::Lower>().solveInPlace(result);
  return matrix;
}

std::vector<double> Cholesky::inverse() const {
  std::vector<double> matrix(size_ * size_);
  for (std::size_t j = 0; j < size_; ++j) {
    const auto column = std::span(matrix).subspan(j * size_, size_);
    column[j] = 1;
    whiten(column);
    whiten_transposed(column);
  }
  return matrix;
}

void Cholesky::colour(std::span<double> x) const {
  const auto n = static_cast<Index>(size_);
  view(x) = MatrixView(lower_.data(), n, n) * view(x);
}

double Cholesky::chi2(std::vector<double> x) const {
  whiten(x);
  return view(x).squaredNorm();
}

double Cholesky::log_determinant() const {
  // A logarithm for each row would take a small matrix as long as its factorisation.
  double sum = 0, product = 1;
  for (std::size_t j = 0; j < size_; ++j) {
    product *= lower_[j * size_ + j];
    if (product < 1e-100 || product > 1e100) sum += std::log(std::exchange(product, 1));
  }
  return 2 * (sum + std::log(product));
}

std::vector<Eigenmode> eigenmodes(std::span<const double> matrix, std::size_t size) {
  if (!std::ranges::all_of(matrix, [](double entry) { return std::isfinite(entry); }))
    throw BadInput("a matrix whose eigenvectors are needed holds a value that is not finite");
  if (size == 0) return {};
  const auto n = static_cast<Index>(size);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::MatrixXd(MatrixView(matrix.data(), n, n)));
  std::vector<Eigenmode> modes;
  for (Index j = n; j-- > 0;) {
    std::vector<double> vector(size);
    view(vector) = solver.eigenvectors().col(j);
    if (*std::ranges::max_element(vector, {}, [](double x) { return std::abs(x); }) < 0) view(vector) *= -1;
    modes.push_back({solver.eigenvalues()[j], std::move(vector)});
  }
  return modes;
}

Moments moments(const std::vector<std::vector<double>>& rows) {
  const auto count = static_cast<Index>(rows.size()), width = static_cast<Index>(rows[0].size());
  // Offsets from the first row, so that a column that never changes has a variance of exactly 0.
  const MatrixView first(rows[0].data(), width, 1);
  Eigen::MatrixXd offsets(width, count);
  for (Index i = 0; i < count; ++i) offsets.col(i) = MatrixView(rows[i].data(), width, 1) - first;
  const Eigen::VectorXd mean_offset = offsets.rowwise().mean();
  offsets.colwise() -= mean_offset;

  Moments result{std::vector<double>(width), std::vector<double>(width * width)};
  view(result.mean) = first + mean_offset;
  Eigen::Map<Eigen::MatrixXd>(result.covariance.data(), width, width).noalias() =
      offsets * offsets.transpose() / static_cast<double>(count - 1);
  return result;
}

}  // namespace cosmoloom::models
