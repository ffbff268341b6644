#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/cosmology.hpp>

// What a halo of `mass` Msun/h is like, for catalogues that do not say.

namespace cosmoloom::models {

inline std::string_view name_of(MassDefinition definition) {
  return mass_definition_names[static_cast<std::size_t>(definition)];
}

/// A halo's mean density over that of matter.
constexpr double halo_overdensity = 200;

/// The same for any definition. A friends-of-friends group counts as 200 times the mean.
double mean_overdensity(MassDefinition definition, const Cosmology& cosmology, double redshift);

/// The radius within which the mean density is `overdensity` times that of matter, comoving Mpc/h.
double halo_radius(double mass, double overdensity, const Cosmology& cosmology);

/// That of the catalogue's masses, which count as 200m if it does not say. Throws `BadInput` if the catalogue
/// lacks the cosmology or the redshift that this takes.
double mean_overdensity(const Catalog& halos);

/// R200m, comoving Mpc/h.
double halo_radius(double mass, const Cosmology& cosmology);

/// R200m over the NFW scale radius (Duffy et al. 2008, table 1: all halos, z = 0 to 2).
double halo_concentration(double mass, double redshift);

/// The median of the radius over the NFW scale radius, for any definition, from the same table. That of 500c
/// is converted from 200c, and a friends-of-friends group counts as 200m. The fits ignore the cosmology.
double halo_concentration(double mass, MassDefinition definition, const Cosmology& cosmology,
                          double redshift);

/// Along one axis in km/s, for an isothermal sphere of this comoving `radius`: σ² = G M / 2 R.
double halo_velocity_dispersion(double mass, double radius, double redshift);

}  // namespace cosmoloom::models
