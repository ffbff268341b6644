#pragma once

#include <Eigen/Core>

#include <vector>

namespace cosmoloom::models {

/// One column for each item.
inline Eigen::MatrixXd columns_of(const std::vector<std::vector<double>>& items) {
  Eigen::MatrixXd matrix(items[0].size(), items.size());
  for (Eigen::Index i = 0; i < matrix.cols(); ++i)
    matrix.col(i) = Eigen::Map<const Eigen::VectorXd>(items[i].data(), matrix.rows());
  return matrix;
}

}  // namespace cosmoloom::models
