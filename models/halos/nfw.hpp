#pragma once

// The density profile of Navarro, Frenk & White.

namespace cosmoloom::models {

/// The mass of an NFW profile within `x` scale radii, over 4π ρs rs³.
double nfw_mass(double x);

/// The inverse of `nfw_mass`.
double inverse_nfw_mass(double mass);

/// The concentration of the same profile at the radius within which its mean density is `density_ratio` times
/// as high.
double converted_concentration(double concentration, double density_ratio);

/// The concentration, at r98, of the profile whose radii that hold 98% and 25% of the mass have this ratio.
/// It rises strictly with the ratio, so ranks are kept. No NFW profile has a ratio below 1.98, so below a
/// concentration of 0.5 (a ratio of 2.28) it is taken as proportional to the ratio.
double concentration_from_r98_over_r25(double ratio);

}  // namespace cosmoloom::models
