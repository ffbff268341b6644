#include "models/cosmology/variance.hpp"

#include "models/cosmology/constants.hpp"
#include "models/cosmology/quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

using std::numbers::pi;

/// For a spectrum like ΛCDM's, what lies outside this range of k changes σ by less than 1e-3.
std::pair<double, double> range_needed(double radius) { return {std::min(0.01, 0.05 / radius), 10 / radius}; }

/// The integral of k³ P(k) / 2π² times `window(k R)` over ln k.
double windowed_power(const LinearSpectrum& spectrum, double radius, FunctionRef<double(double)> window) {
  const auto [from, to] = range_needed(radius);
  spectrum.require_range(from, to, fmt::format("sigma(R = {:.3g} Mpc/h)", radius));
  const double lowest = std::max(spectrum.k().front(), std::min(1e-4, 1e-3 / radius));
  const double highest = std::min(spectrum.k().back(), 200 / radius);
  const auto per_efold = [&](double log_k) {
    const double k = std::exp(log_k);
    return k * k * k * spectrum(k) * window(k * radius);
  };
  return integrate(per_efold, std::log(lowest), std::log(highest), 0.08) / (2 * pi * pi);
}

}  // namespace

double top_hat(double x) {
  if (x < 0.01) return 1 - x * x / 10;  // The closed form cancels here
  return 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
}

bool reaches_spheres_of(const LinearSpectrum& spectrum, double radius) {
  const auto [from, to] = range_needed(radius);
  return spectrum.k().front() <= from && spectrum.k().back() >= to;
}

double rms_in_spheres(const LinearSpectrum& spectrum, double radius) {
  return std::sqrt(windowed_power(spectrum, radius, [](double x) { return std::pow(top_hat(x), 2); }));
}

double rms_slope(const LinearSpectrum& spectrum, double radius) {
  // x W'(x) = 3 (sin x / x - W).
  const auto half_derivative = [](double x) {
    const double window = top_hat(x);
    return 3 * window * (std::sin(x) / x - window);
  };
  return windowed_power(spectrum, radius, half_derivative) / std::pow(rms_in_spheres(spectrum, radius), 2);
}

double lagrangian_radius(double mass, const Cosmology& cosmology) {
  return std::cbrt(3 * mass / (4 * pi * critical_density * cosmology.Omega_m));
}

}  // namespace cosmoloom::models
