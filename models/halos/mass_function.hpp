#pragma once

#include <cosmoloom/linear_spectrum.hpp>

// Fits for halos of 200 times the mean density of matter.

namespace cosmoloom::models {

/// dn / d ln M in (h/Mpc)³ at `mass` Msun/h and the spectrum's redshift (Tinker et al. 2008).
double halo_mass_function(const LinearSpectrum& spectrum, const Cosmology& cosmology, double mass);

/// The large-scale Eulerian bias of halos whose mass has the linear rms `sigma` (Tinker et al. 2010).
/// `overdensity` is their mean density over that of matter.
double halo_bias(double sigma, double overdensity = 200);

}  // namespace cosmoloom::models
