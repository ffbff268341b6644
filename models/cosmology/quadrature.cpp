#include "models/cosmology/quadrature.hpp"

#include <gsl/gsl_integration.h>

#include <cmath>
#include <memory>
#include <new>

namespace cosmoloom::models {

double integrate(FunctionRef<double(double)> f, double a, double b, double panel) {
  constexpr std::size_t order = 8;
  const std::unique_ptr<gsl_integration_glfixed_table, void (*)(gsl_integration_glfixed_table*)> rule(
      gsl_integration_glfixed_table_alloc(order), gsl_integration_glfixed_table_free);
  if (!rule) throw std::bad_alloc();
  const auto panels = static_cast<int>(std::ceil(std::abs(b - a) / panel));
  double sum = 0;
  // The loop is ours so that an exception from `f` never passes through GSL's C.
  for (int p = 0; p < panels; ++p) {
    for (std::size_t i = 0; i < order; ++i) {
      double x = 0, weight = 0;
      gsl_integration_glfixed_point(a + (b - a) * p / panels, a + (b - a) * (p + 1) / panels, i, &x, &weight,
                                    rule.get());
      sum += weight * f(x);
    }
  }
  return sum;
}

}  // namespace cosmoloom::models
