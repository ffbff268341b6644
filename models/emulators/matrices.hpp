#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

namespace cosmoloom::models {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

inline Eigen::Map<const VectorXd> as_column(std::span<const double> numbers) {
  return {numbers.data(), std::ssize(numbers)};
}

/// One column for each item.
inline MatrixXd columns_of(const std::vector<std::vector<double>>& items) {
  MatrixXd matrix(items[0].size(), items.size());
  for (Index i = 0; i < matrix.cols(); ++i) matrix.col(i) = as_column(items[i]);
  return matrix;
}

/// Column by column.
inline std::vector<double> numbers_of(const MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

/// A Aᵀ.
inline MatrixXd gram_of_rows(const MatrixXd& matrix) {
  MatrixXd gram = MatrixXd::Zero(matrix.rows(), matrix.rows());
  if (matrix.size() > 0) gram.selfadjointView<Eigen::Lower>().rankUpdate(matrix);
  return gram.selfadjointView<Eigen::Lower>();
}

inline MatrixXd rows_at(const MatrixXd& matrix, std::span<const std::size_t> rows) {
  MatrixXd chosen(std::ssize(rows), matrix.cols());
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (Index i = 0; i < chosen.rows(); ++i) chosen(i, column) = matrix(static_cast<Index>(rows[i]), column);
  }
  return chosen;
}

}  // namespace cosmoloom::models
