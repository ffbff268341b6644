#include "models/cosmology/correlation.hpp"
#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/quadrature.hpp"
#include "support/errors.hpp"

#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

using std::numbers::pi;

LinearSpectrum tabulated(FunctionRef<double(double)> power, double last) {
  std::vector<double> k, values;
  for (int i = 0; i <= 3000; ++i) {
    k.push_back(1e-5 * std::pow(last / 1e-5, i / 3000.0));
    values.push_back(power(k.back()));
  }
  return {k, values, 0, "a table"};
}

LinearSpectrum with_wiggles() {
  return fitted_spectrum({.Omega_m = 0.31, .h = 0.68, .Omega_b = 0.049, .n_s = 0.96, .sigma8 = 0.8},
                         TransferFormula::eisenstein_hu, 0);
}

TEST(CorrelationFunction, ALorentzianSquaredGivesAnExponential) {
  const double a = 20;
  const auto spectrum =
      tabulated([&](double k) { return 8 * pi * a * a * a / std::pow(1 + k * k * a * a, 2); }, 100);
  const std::vector<double> radii{0.2, 1, 10, 50, 150}, xi = correlation_function(spectrum, radii);
  for (std::size_t i = 0; i < radii.size(); ++i) EXPECT_NEAR(xi[i] / std::exp(-radii[i] / a), 1, 1e-5);
}

TEST(CorrelationFunction, TheAcousticPeakMatchesDirectIntegration) {
  const LinearSpectrum spectrum = with_wiggles();
  const auto damped = tabulated([&](double k) { return spectrum(k) * std::exp(-k * k); }, 6);
  const std::vector<double> radii{5, 40, 85, 100, 105, 120, 200}, xi = correlation_function(damped, radii);
  for (std::size_t i = 0; i < radii.size(); ++i) {
    const double r = radii[i];
    const double direct = integrate([&](double k) { return k * damped(k) * std::sin(k * r); }, 1e-5, 6, 2e-3);
    EXPECT_NEAR(r * r * xi[i], r * direct / (2 * pi * pi), 2e-4) << r;  // r² ξ is 17 at the peak
  }
}

TEST(CorrelationFunction, AShortTableDoesNotRing) {
  const LinearSpectrum spectrum = with_wiggles();
  const std::vector<double> radii{10, 30, 100, 101, 150},
      whole = correlation_function(spectrum, radii),
      cut = correlation_function(tabulated(spectrum, 3), radii);
  for (std::size_t i = 0; i < radii.size(); ++i) EXPECT_NEAR(cut[i] / whole[i], 1, 5e-4) << radii[i];
  EXPECT_REFUSED(correlation_function(tabulated(spectrum, 3), std::vector{1.0}), "xi(r = 1 Mpc/h) needs k");
  EXPECT_REFUSED(correlation_function(spectrum, std::vector{0.0}), "positive r");
}

}  // namespace
}  // namespace cosmoloom::models
