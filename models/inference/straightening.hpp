#pragma once

#include <vector>

namespace cosmoloom::models {

/// A change of variables that turns a thin, curved posterior into a straight one: from each parameter it
/// takes a polynomial of those before it (a triangular map, as in Parno & Marzouk 2018). That keeps volumes,
/// so a density is the same in both sets of variables.
class Straightening {
 public:
  /// Changes nothing.
  Straightening() = default;
  /// Fitted to samples in the order of their drawing. A polynomial is kept only if its fit to each half of
  /// them predicts the other half clearly better than one of lower degree does.
  explicit Straightening(const std::vector<std::vector<double>>& samples);

  bool is_identity() const { return curves_.empty(); }
  std::vector<double> straighten(std::vector<double> point) const;
  /// The inverse.
  std::vector<double> bend(std::vector<double> point) const;

 private:
  /// The product of the term `parent` and one more parameter. Term 0 is the constant.
  struct Term {
    std::size_t parent, parameter;
  };
  struct Curve {
    std::size_t parameter;
    std::vector<std::size_t> terms;
    std::vector<double> coefficients;
  };
  class Regression;

  std::vector<double> terms_at(const std::vector<double>& point) const;
  static double height(const Curve& curve, const std::vector<double>& terms);

  std::vector<double> lowest_, highest_;  // Of the samples
  std::vector<Term> terms_;
  std::vector<Curve> curves_;  // Each depends on no parameter of a later one
};

}  // namespace cosmoloom::models
