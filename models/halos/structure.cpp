#include "models/halos/structure.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/constants.hpp"
#include "models/cosmology/variance.hpp"

#include <cmath>
#include <numbers>

namespace cosmoloom::models {

double mean_overdensity(MassDefinition definition, const Cosmology& cosmology, double redshift) {
  if (definition == MassDefinition::m200m || definition == MassDefinition::fof) return halo_overdensity;
  const double expansion = Background(cosmology).hubble(redshift) / 100;
  const double matter = cosmology.Omega_m * std::pow(1 + redshift, 3) / (expansion * expansion);
  if (definition != MassDefinition::vir) return (definition == MassDefinition::m200c ? 200 : 500) / matter;
  // Bryan & Norman 1998, equation 6, for a flat universe.
  const double x = matter - 1;
  return (18 * std::numbers::pi * std::numbers::pi + 82 * x - 39 * x * x) / matter;
}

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
