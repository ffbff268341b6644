#include "models/halos/mass_function.hpp"

#include "models/cosmology/constants.hpp"
#include "models/cosmology/variance.hpp"
#include "models/halos/structure.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

using std::pow;

double halo_mass_function(const LinearSpectrum& spectrum, const Cosmology& cosmology, double mass) {
  // Equations 3 and 5 to 8, and table 2. The fit ends at z = 2.5, and keeps its shape beyond.
  const double stretch = 1 + std::min(spectrum.redshift, 2.5);
  const double alpha = pow(10, -pow(0.75 / std::log10(halo_overdensity / 75), 1.2));
  const double A = 0.186 * pow(stretch, -0.14), a = 1.47 * pow(stretch, -0.06),
               b = 2.57 * pow(stretch, -alpha);

  const double radius = lagrangian_radius(mass, cosmology), sigma = rms_in_spheres(spectrum, radius);
  const double multiplicity = A * (pow(sigma / b, -a) + 1) * std::exp(-1.19 / (sigma * sigma));
  return multiplicity * critical_density * cosmology.Omega_m / mass * -rms_slope(spectrum, radius) / 3;
}

double halo_bias(double sigma, double overdensity) {
  // Equation 6 and table 2.
  constexpr double collapse = 1.686;
  const double nu = collapse / sigma, y = std::log10(overdensity), cutoff = std::exp(-pow(4 / y, 4));
  const double A = 1 + 0.24 * y * cutoff, a = 0.44 * y - 0.88, C = 0.019 + 0.107 * y + 0.19 * cutoff;
  return 1 - A / (1 + pow(sigma, a)) + 0.183 * pow(nu, 1.5) + C * pow(nu, 2.4);
}

}  // namespace cosmoloom::models
