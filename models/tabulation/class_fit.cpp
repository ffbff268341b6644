#include "models/tabulation/class_fit.hpp"

#include <Eigen/Eigenvalues>

namespace cosmoloom::models {

ClassFit::ClassFit(const Hosts& hosts, const ClassifiedHalos& halos, std::size_t of_class, std::size_t terms,
                   int power)
    : hosts_(&hosts), halos_(&halos), cell_(halos.classes.cell(of_class)), terms_(terms), power_(power) {
  for (std::size_t p = 1; p < terms; ++p) {
    const double range = cell_.most(p) - cell_.least(p);
    scales_[p] = range > 0 ? 1 / range : 0;
  }
}

ClassFit::Terms ClassFit::offsets(std::size_t halo) const {
  Terms offsets{1};
  for (std::size_t p = 1; p < terms_; ++p)
    offsets[p] = (halos_->properties[p - 1]->values[halo] - cell_.mean(p)) * scales_[p];
  return offsets;
}

ClassFit::Terms ClassFit::basis(std::size_t halo) const {
  Terms basis = offsets(halo);
  const double ratio = hosts_->masses[halo] / cell_.mean(0);
  for (int i = 0; i < power_; ++i) {
    for (double& term : basis) term *= ratio;
  }
  return basis;
}

void ClassFit::add(std::size_t halo, double weight) {
  const Terms left = offsets(halo), right = basis(halo);
  for (std::size_t i = 0; i < terms_; ++i) {
    for (std::size_t j = 0; j < terms_; ++j) matrix_[i][j] += weight * left[i] * right[j];
  }
}

void ClassFit::solve() {
  // A class with few halos, or with one value of a property, leaves some directions undetermined.
  static_assert(most_terms == 4);
  Eigen::Matrix4d matrix;
  for (int i = 0; i < 4; ++i) matrix.row(i) = Eigen::RowVector4d::Map(matrix_[i].data());
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix4d> modes(matrix);
  const Eigen::Array4d values = modes.eigenvalues();
  const Eigen::Vector4d inverses = (values > 1e-9 * values.maxCoeff()).select(values.inverse(), 0);
  matrix = modes.eigenvectors() * inverses.asDiagonal() * modes.eigenvectors().transpose();
  for (int i = 0; i < 4; ++i) Eigen::RowVector4d::Map(matrix_[i].data()) = matrix.row(i);
}

ClassFit::Terms ClassFit::coefficients(const Terms& sums) const {
  Terms result{};
  for (std::size_t i = 0; i < terms_; ++i) {
    for (std::size_t j = 0; j < terms_; ++j) result[i] += scales_[i] * matrix_[i][j] * sums[j];
  }
  return result;
}

}  // namespace cosmoloom::models
