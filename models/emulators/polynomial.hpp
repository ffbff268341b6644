#pragma once

#include <span>
#include <vector>

#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

/// The number of monomials up to a total degree.
std::size_t term_count(std::size_t variables, std::size_t degree);

/// Several polynomials in the same variables.
struct Polynomial {
  std::size_t degree = 0, outputs = 0;
  std::vector<double> coefficients{};  ///< For each monomial, by rising degree, one for each output

  std::vector<double> operator()(std::span<const double> x) const;
};

/// A least-squares fit to noisy outputs. A NaN spoils only its own output.
class PolynomialFit {
 public:
  PolynomialFit(const Points& inputs, const std::vector<std::vector<double>>& outputs, std::size_t degree);

  const Polynomial& polynomial() const { return polynomial_; }
  /// The covariance of the outputs about the fit: their noise, and whatever the polynomial fails to follow.
  const std::vector<double>& scatter() const { return scatter_; }
  /// The share of the outputs' noise variance that is left in the fitted value at `x`.
  double leverage(std::span<const double> x) const;

 private:
  Polynomial polynomial_;
  Cholesky gram_;
  std::vector<double> scatter_;
};

}  // namespace cosmoloom::models
