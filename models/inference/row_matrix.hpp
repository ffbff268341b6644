#pragma once

#include <Eigen/Core>

namespace cosmoloom::models {

/// Laid out as the arrays of summaries and covariances are, with the last index running fastest.
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace cosmoloom::models
