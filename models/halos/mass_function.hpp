#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/linear_spectrum.hpp>

namespace cosmoloom::models {

/// dn / d ln M in (h/Mpc)³ at `mass` Msun/h and the spectrum's redshift: that of Tinker et al. 2008, or for
/// friends-of-friends groups that of Watson et al. 2013.
double halo_mass_function(const LinearSpectrum& spectrum, const Cosmology& cosmology, double mass,
                          MassDefinition definition = MassDefinition::m200m);

/// The large-scale Eulerian bias of halos whose mass has the linear rms `sigma` (Tinker et al. 2010).
/// `overdensity` is their mean density over that of matter.
double halo_bias(double sigma, double overdensity = 200);

}  // namespace cosmoloom::models
