#include "models/halos/structure.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/constants.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/cosmology/variance.hpp"
#include "models/halos/nfw.hpp"

#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

/// A row of table 1 of Duffy et al. 2008.
struct DuffyFit {
  double A, B, C;

  double operator()(double mass, double redshift) const {
    return A * std::pow(mass / 2e12, B) * std::pow(1 + redshift, C);
  }
};
constexpr DuffyFit duffy_200m{10.14, -0.081, -1.01}, duffy_200c{5.71, -0.084, -0.47},
    duffy_vir{7.85, -0.081, -0.71};

}  // namespace

double mean_overdensity(MassDefinition definition, const Cosmology& cosmology, double redshift) {
  if (definition == MassDefinition::m200m || definition == MassDefinition::fof) return halo_overdensity;
  const double expansion = Background(cosmology).hubble(redshift) / 100;
  const double matter = cosmology.Omega_m * std::pow(1 + redshift, 3) / (expansion * expansion);
  if (definition != MassDefinition::vir) return (definition == MassDefinition::m200c ? 200 : 500) / matter;
  // Bryan & Norman 1998, equation 6, for a flat universe.
  const double x = matter - 1;
  return (18 * std::numbers::pi * std::numbers::pi + 82 * x - 39 * x * x) / matter;
}

double mean_overdensity(const Catalog& halos) {
  const MassDefinition definition = halos.mass_definition.value_or(MassDefinition::m200m);
  constexpr auto user = R"(deriving the halos' "radius" from their mass)";
  const Cosmology& cosmology = needed_cosmology(halos, user);
  if (definition == MassDefinition::m200m || definition == MassDefinition::fof) return halo_overdensity;
  return mean_overdensity(definition, cosmology, needed_redshift(halos, user));
}

double halo_radius(double mass, double overdensity, const Cosmology& cosmology) {
  return lagrangian_radius(mass / overdensity, cosmology);
}

double halo_radius(double mass, const Cosmology& cosmology) {
  return halo_radius(mass, halo_overdensity, cosmology);
}

double halo_concentration(double mass, double redshift) { return duffy_200m(mass, redshift); }

double halo_concentration(double mass, MassDefinition definition, const Cosmology&, double redshift) {
  if (definition == MassDefinition::vir) return duffy_vir(mass, redshift);
  if (definition == MassDefinition::m200c) return duffy_200c(mass, redshift);
  if (definition != MassDefinition::m500c) return duffy_200m(mass, redshift);
  // M200c depends so weakly on the concentration that each round gains almost two digits.
  double m200c = 1.4 * mass, c500c = 0;
  for (int round = 0; round < 3; ++round) {
    const double c200c = duffy_200c(m200c, redshift);
    c500c = converted_concentration(c200c, 2.5);
    m200c = mass * nfw_mass(c200c) / nfw_mass(c500c);
  }
  return c500c;
}

double halo_velocity_dispersion(double mass, double radius, double redshift) {
  return std::sqrt(gravitational_constant * mass * (1 + redshift) / (2 * radius));
}

}  // namespace cosmoloom::models
