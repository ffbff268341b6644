#pragma once

#include <cosmoloom/cosmology.hpp>

namespace cosmoloom::models {

/// The linear growing mode of cold matter and baryons.
struct Growth {
  double factor;        ///< D, which is 1 today
  double early_factor;  ///< D scaled to equal the scale factor while matter dominates
  double rate;          ///< f = d ln D / d ln a
};

/// The expansion of a universe of matter, curvature and dark energy with w(a) = w0 + wa (1 - a), and, where
/// the cosmology gives `N_eff`, photons and neutrinos. Cheap to make, and safe to share between threads.
///
/// Members throw `BadInput` for a redshift that this universe never had.
class Background {
 public:
  explicit Background(const Cosmology& cosmology);

  /// H(z) in km/s per Mpc/h.
  double hubble(double z) const;
  /// The peculiar velocity, in km/s, that looks like 1 comoving Mpc/h along the line of sight: H / (1 + z).
  double velocity_per_length(double z) const { return hubble(z) / (1 + z); }

  /// Along the line of sight, Mpc/h.
  double comoving_distance(double z) const;
  /// Comoving Mpc/h per radian across the line of sight.
  double transverse_distance(double z) const;

  Growth growth(double z) const;

 private:
  /// (H / H0)² at scale factor `a`.
  double expansion_squared(double a) const;
  /// The massive neutrino's density times a⁴.
  double massive_neutrino(double a) const;
  /// The unscaled D and f at scale factor `a`.
  Growth grow_to(double a) const;

  Cosmology cosmology_;
  // Densities today, as shares of the critical one.
  double cold_matter_, radiation_ = 0, dark_energy_;
  double neutrino_if_massless_ = 0;
  double neutrino_mass_ = 0;  ///< Over its temperature today
};

}  // namespace cosmoloom::models
