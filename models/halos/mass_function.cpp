#include "models/halos/mass_function.hpp"

#include "models/cosmology/constants.hpp"
#include "models/cosmology/variance.hpp"
#include "models/halos/structure.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cosmoloom::models {
namespace {

using std::pow;

/// The multiplicity function f(σ) = A [(σ / b)^-a + 1] exp(-c / σ²).
struct Multiplicity {
  double A, a, b, c;

  double operator()(double sigma) const {
    return A * (pow(sigma / b, -a) + 1) * std::exp(-c / (sigma * sigma));
  }
};

/// Watson et al. 2013: a linking length of 0.2, at any redshift.
constexpr Multiplicity friends_of_friends_fit{0.282, 2.163, 1.406, 1.210};

/// Tinker et al. 2008, table 2 and equations 5 to 8. The table is interpolated in the logarithm of the
/// overdensity. Beyond its ends, and beyond z = 2.5, the fit keeps its shape.
Multiplicity spherical_overdensity_fit(double overdensity, double redshift) {
  constexpr std::array<double, 9> overdensities{200, 300, 400, 600, 800, 1200, 1600, 2400, 3200};
  constexpr std::array<Multiplicity, 9> fits{{{0.186, 1.47, 2.57, 1.19},
                                              {0.200, 1.52, 2.25, 1.27},
                                              {0.212, 1.56, 2.05, 1.34},
                                              {0.218, 1.61, 1.87, 1.45},
                                              {0.248, 1.87, 1.59, 1.58},
                                              {0.255, 2.13, 1.51, 1.80},
                                              {0.260, 2.30, 1.46, 1.97},
                                              {0.260, 2.53, 1.44, 2.24},
                                              {0.260, 2.66, 1.41, 2.44}}};
  overdensity = std::clamp(overdensity, overdensities.front(), overdensities.back());
  std::size_t row = 0;
  while (overdensities[row + 1] < overdensity) ++row;
  const double fraction =
      std::log(overdensity / overdensities[row]) / std::log(overdensities[row + 1] / overdensities[row]);
  const auto today = [&](double Multiplicity::* coefficient) {
    return std::lerp(fits[row].*coefficient, fits[row + 1].*coefficient, fraction);
  };
  const double stretch = 1 + std::min(redshift, 2.5);
  const double alpha = pow(10, -pow(0.75 / std::log10(overdensity / 75), 1.2));
  return {today(&Multiplicity::A) * pow(stretch, -0.14), today(&Multiplicity::a) * pow(stretch, -0.06),
          today(&Multiplicity::b) * pow(stretch, -alpha), today(&Multiplicity::c)};
}

}  // namespace

double halo_mass_function(const LinearSpectrum& spectrum, const Cosmology& cosmology, double mass,
                          MassDefinition definition) {
  const double z = spectrum.redshift;
  const Multiplicity multiplicity =
      definition == MassDefinition::fof
          ? friends_of_friends_fit
          : spherical_overdensity_fit(mean_overdensity(definition, cosmology, z), z);
  const double radius = lagrangian_radius(mass, cosmology), sigma = rms_in_spheres(spectrum, radius);
  return multiplicity(sigma) * critical_density * cosmology.Omega_m / mass * -rms_slope(spectrum, radius) / 3;
}

double halo_bias(double sigma, double overdensity) {
  // Equation 6 and table 2.
  constexpr double collapse = 1.686;
  const double nu = collapse / sigma, y = std::log10(overdensity), cutoff = std::exp(-pow(4 / y, 4));
  const double A = 1 + 0.24 * y * cutoff, a = 0.44 * y - 0.88, C = 0.019 + 0.107 * y + 0.19 * cutoff;
  return 1 - A / (1 + pow(sigma, a)) + 0.183 * pow(nu, 1.5) + C * pow(nu, 2.4);
}

}  // namespace cosmoloom::models
