#include "models/halos/nfw.hpp"

#include <gsl/gsl_sf_lambert.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace cosmoloom::models {

double nfw_mass(double x) { return std::log1p(x) - x / (1 + x); }

double inverse_nfw_mass(double mass) {
  return -1 - 1 / gsl_sf_lambert_W0(-std::exp(-1 - mass));  // Robotham & Howlett 2018
}

double converted_concentration(double concentration, double density_ratio) {
  // Newton's method in ln x, in which the logarithm of the mean density is concave with a slope of -1 to -3.
  const double density = density_ratio * nfw_mass(concentration) / std::pow(concentration, 3);
  double x = concentration;
  for (int step = 0; step < 4; ++step) {
    const double mass = nfw_mass(x), slope = 3 - x * x / ((1 + x) * (1 + x) * mass);
    x *= std::pow(mass / (x * x * x * density), 1 / slope);
  }
  return x;
}

double concentration_from_r98_over_r25(double ratio) {
  struct Knot {
    double ratio, concentration;
  };
  static const auto knots = [] {
    std::array<Knot, 512> table{};  // The first is the origin
    for (std::size_t i = 1; i < table.size(); ++i) {
      const double concentration = 0.5 * std::pow(1.02, i - 1);
      table[i] = {concentration / inverse_nfw_mass(nfw_mass(concentration) * 25 / 98), concentration};
    }
    return table;
  }();
  const auto above = std::ranges::upper_bound(knots.begin() + 1, knots.end() - 1, ratio, {}, &Knot::ratio);
  const Knot low = above[-1], high = *above;
  return std::lerp(low.concentration, high.concentration, (ratio - low.ratio) / (high.ratio - low.ratio));
}

}  // namespace cosmoloom::models
