#pragma once

#include <cosmoloom/linear_spectrum.hpp>

namespace cosmoloom::models {

/// The Fourier transform of a sphere of radius R, at x = k R.
double top_hat(double x);

/// σ(R): the rms of the linear density contrast in spheres of `radius` Mpc/h, at the spectrum's redshift.
/// Throws `BadInput` if the table ends where it still matters.
double rms_in_spheres(const LinearSpectrum& spectrum, double radius);

/// Whether the table is long enough for that.
bool reaches_spheres_of(const LinearSpectrum& spectrum, double radius);

/// d ln σ / d ln R.
double rms_slope(const LinearSpectrum& spectrum, double radius);

/// The comoving radius, in Mpc/h, of a sphere that holds `mass` Msun/h at the mean density of matter.
double lagrangian_radius(double mass, const Cosmology& cosmology);

}  // namespace cosmoloom::models
