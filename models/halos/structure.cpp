#include "models/halos/structure.hpp"

#include "models/cosmology/constants.hpp"
#include "models/cosmology/variance.hpp"

#include <cmath>

namespace cosmoloom::models {

double halo_radius(double mass, const Cosmology& cosmology) {
  return lagrangian_radius(mass / halo_overdensity, cosmology);
}

double halo_concentration(double mass, double redshift) {
  return 10.14 * std::pow(mass / 2e12, -0.081) * std::pow(1 + redshift, -1.01);
}

double halo_velocity_dispersion(double mass, double radius, double redshift) {
  return std::sqrt(gravitational_constant * mass * (1 + redshift) / (2 * radius));
}

}  // namespace cosmoloom::models
