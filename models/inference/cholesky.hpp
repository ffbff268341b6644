#pragma once

#include <span>
#include <stdexcept>
#include <vector>

namespace cosmoloom::models {

struct SingularMatrix : std::runtime_error {
  SingularMatrix(std::size_t at_row, bool has_variance)
      : std::runtime_error("a covariance matrix is singular"), row(at_row), varies(has_variance) {}

  std::size_t row;  ///< The first that adds nothing to those before it
  bool varies;      ///< Whether its own variance is above 0
};

/// A covariance matrix as L Lᵀ.
class Cholesky {
 public:
  /// Reads only the diagonal and what is to its right. Throws `SingularMatrix`.
  Cholesky(std::span<const double> matrix, std::size_t size);

  std::size_t size() const { return size_; }
  /// x becomes L⁻¹ x, whose squared length is χ².
  void whiten(std::span<double> x) const;
  /// x becomes L⁻ᵀ x.
  void whiten_transposed(std::span<double> x) const;
  /// L⁻¹ M L⁻ᵀ of a symmetric matrix.
  std::vector<double> whitened(std::vector<double> matrix) const;
  /// x becomes L x, which turns unit normals into draws with this covariance.
  void colour(std::span<double> x) const;
  double chi2(std::vector<double> x) const;
  double log_determinant() const;
  std::vector<double> inverse() const;

 private:
  std::size_t size_;
  std::vector<double> lower_;  // Column by column
};

struct Moments {
  std::vector<double> mean;
  std::vector<double> covariance;  ///< With the divisor n − 1
};

/// Of at least two rows of equal length. A NaN spoils only its own column.
Moments moments(const std::vector<std::vector<double>>& rows);

struct Eigenmode {
  double value;
  std::vector<double> vector;  ///< Of length 1, with its largest entry positive
};

/// Of a symmetric matrix, the largest first.
std::vector<Eigenmode> eigenmodes(std::span<const double> matrix, std::size_t size);

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace cosmoloom::models
