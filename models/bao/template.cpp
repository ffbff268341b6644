#include "models/bao/template.hpp"

#include <gsl/gsl_spline.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

struct BaoTemplate::Spline {
  std::unique_ptr<gsl_spline, void (*)(gsl_spline*)> table;
  double low, high;
};

BaoTemplate::BaoTemplate(const Summary& correlation) {
  if (correlation.axes.size() != 1 || correlation.axes[0].name != "r" ||
      correlation.axes[0].values.size() < 3 ||
      correlation.axes[0].values.size() != correlation.values.size()) {
    throw BadInput("the template ({}) must have the one axis \"r\", with three values or more",
                   correlation.statistic);
  }
  const std::vector<double>& r = correlation.axes[0].values;
  for (std::size_t i = 0; i < r.size(); ++i) {
    if (!std::isfinite(correlation.values[i])) throw BadInput("the template is undefined at r = {}", r[i]);
    if (i > 0 && !(r[i] > r[i - 1])) {
      throw BadInput("the template's r must rise, but {} follows {}", r[i], r[i - 1]);
    }
  }
  Spline spline{{gsl_spline_alloc(gsl_interp_cspline, r.size()), gsl_spline_free}, r.front(), r.back()};
  if (!spline.table ||
      gsl_spline_init(spline.table.get(), r.data(), correlation.values.data(), r.size()) != 0) {
    throw std::bad_alloc();
  }
  spline_ = std::make_shared<const Spline>(std::move(spline));
}

void BaoTemplate::require_range(double low, double high) const {
  if (low >= spline_->low * (1 - 1e-12) && high <= spline_->high * (1 + 1e-12)) return;
  throw BadInput(
      "the template runs from {:.6g} to {:.6g} Mpc/h, but alpha times r runs from {:.6g} to {:.6g}",
      spline_->low, spline_->high, low, high);
}

double BaoTemplate::operator()(double r) const {
  return gsl_spline_eval(spline_->table.get(), std::clamp(r, spline_->low, spline_->high), nullptr);
}

double BaoTemplate::slope(double r) const {
  return gsl_spline_eval_deriv(spline_->table.get(), std::clamp(r, spline_->low, spline_->high), nullptr);
}

Basis bao_basis(const BaoTemplate& fiducial, double alpha, double r_min, double r_max) {
  fiducial.require_range(alpha * r_min, alpha * r_max);
  const auto radial = [fiducial, alpha](double r, std::span<double> values) {
    values[0] = fiducial(alpha * r);
    // The derivative itself: the paper's finite difference, its equation C4, has the sign reversed.
    values[1] = bao_derivative_scale * r * fiducial.slope(alpha * r);
    values[2] = 10 / (r * r);
    values[3] = 0.1 / r;
    values[4] = 0.001;
  };
  return {.name = "BAO", .size = 5, .knots = {r_min, r_max}, .radial = radial};
}

}  // namespace cosmoloom::models
