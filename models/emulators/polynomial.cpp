#include "models/emulators/polynomial.hpp"

#include <Eigen/Core>

#include <utility>

namespace cosmoloom::models {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using VectorView = Eigen::Map<const Eigen::VectorXd>;

std::vector<double> monomials(std::span<const double> x, std::size_t degree) {
  std::vector<double> terms{1.0};
  terms.reserve(term_count(x.size(), degree));
  // Of the terms of the last degree, those from first[v] on hold no variable before v.
  std::vector<std::size_t> first(x.size(), 0);
  for (std::size_t d = 0; d < degree; ++d) {
    const std::size_t end = terms.size();
    for (std::size_t v = 0; v < x.size(); ++v) {
      for (std::size_t t = std::exchange(first[v], terms.size()); t < end; ++t)
        terms.push_back(terms[t] * x[v]);
    }
  }
  return terms;
}

/// One column for each item.
MatrixXd columns_of(const std::vector<std::vector<double>>& items) {
  MatrixXd matrix(items[0].size(), items.size());
  for (Index i = 0; i < matrix.cols(); ++i) matrix.col(i) = VectorView(items[i].data(), matrix.rows());
  return matrix;
}

MatrixXd design(const Points& inputs, std::size_t degree) {
  std::vector<std::vector<double>> terms;
  for (const auto& x : inputs) terms.push_back(monomials(x, degree));
  return columns_of(terms);
}

Cholesky gram_of(const MatrixXd& design) {
  const MatrixXd gram = design * design.transpose();
  return {std::span(gram.data(), gram.size()), static_cast<std::size_t>(gram.rows())};
}

}  // namespace

std::size_t term_count(std::size_t variables, std::size_t degree) {
  std::size_t count = 1;
  for (std::size_t d = 1; d <= degree; ++d) count = count * (variables + d) / d;
  return count;
}

std::vector<double> Polynomial::operator()(std::span<const double> x) const {
  const std::vector<double> terms = monomials(x, degree);
  const auto rows = static_cast<Index>(outputs), columns = static_cast<Index>(terms.size());
  std::vector<double> values(outputs);
  Eigen::Map<Eigen::VectorXd>(values.data(), rows).noalias() =
      Eigen::Map<const MatrixXd>(coefficients.data(), rows, columns) * VectorView(terms.data(), columns);
  return values;
}

PolynomialFit::PolynomialFit(const Points& inputs, const std::vector<std::vector<double>>& outputs,
                             std::size_t degree)
    : polynomial_{degree, outputs[0].size()}, gram_(gram_of(design(inputs, degree))) {
  const MatrixXd x = design(inputs, degree), y = columns_of(outputs);
  const auto terms = static_cast<std::size_t>(x.rows());

  // With the Gram matrix as L Lᵀ, the rows of L⁻¹ X are orthonormal, and the fit is a projection on them.
  MatrixXd inverse = MatrixXd::Identity(x.rows(), x.rows());
  for (Index t = 0; t < x.rows(); ++t) gram_.whiten({inverse.col(t).data(), terms});
  const MatrixXd orthonormal = inverse * x, amplitudes = y * orthonormal.transpose();
  const MatrixXd coefficients = amplitudes * inverse, residuals = y - amplitudes * orthonormal;
  const MatrixXd scatter = residuals * residuals.transpose() / static_cast<double>(inputs.size() - terms);

  polynomial_.coefficients.assign(coefficients.data(), coefficients.data() + coefficients.size());
  scatter_.assign(scatter.data(), scatter.data() + scatter.size());
}

double PolynomialFit::leverage(std::span<const double> x) const {
  return gram_.chi2(monomials(x, polynomial_.degree));
}

}  // namespace cosmoloom::models
