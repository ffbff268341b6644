#pragma once

#include <cosmoloom/basis.hpp>
#include <cosmoloom/summary.hpp>

#include <memory>

namespace cosmoloom::models {

/// The fiducial ξ(r) whose dilation a BAO analysis measures: a cubic spline, never extrapolated.
class BaoTemplate {
 public:
  /// Throws `BadInput` unless the summary's only axis is r, with three finite values or more.
  explicit BaoTemplate(const Summary& correlation);

  /// Throws `BadInput`, giving both ranges, unless it reaches from `low` to `high` Mpc/h.
  void require_range(double low, double high) const;

  double operator()(double r) const;
  double slope(double r) const;

 private:
  struct Spline;
  std::shared_ptr<const Spline> spline_;
};

/// The five functions of Storey-Fisher & Hogg's equation 29, with the scalings of their appendix C:
/// ξ(α r), 0.1 dξ(α r)/dα, 10 / r², 0.1 / r and 0.001.
Basis bao_basis(const BaoTemplate& fiducial, double alpha, double r_min, double r_max);

/// The 0.1 above.
constexpr double bao_derivative_scale = 0.1;

struct AlphaRange {
  double min, max;
};

}  // namespace cosmoloom::models
