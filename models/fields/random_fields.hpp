#pragma once

#include <cosmoloom/fourier.hpp>

namespace cosmoloom::models {

/// A Gaussian density contrast, multiplied by `factor`. With `fixed_amplitude`, each mode has exactly the
/// spectrum's power, and only its phase is random (Angulo & Pontzen 2016).
Field gaussian_field(const Mesh& mesh, const LinearSpectrum& spectrum, double factor, bool fixed_amplitude,
                     const Random& random);

/// Density contrasts whose 1 + δ is the exponential of a Gaussian field, and whose power is a given
/// spectrum's (Coles & Jones 1991).
class Lognormal {
 public:
  Lognormal(const Mesh& mesh, const LinearSpectrum& spectrum);

  /// It has the phases of `gaussian_field`, and a mean of zero.
  Field draw(const Random& random) const;

  /// The Gaussian field's variance that would have to be negative, over that which is positive. Where this is
  /// not small, no lognormal field has the spectrum.
  double missing_share() const { return missing_share_; }
  std::size_t bytes() const { return gains_.mesh().size() * sizeof(float); }

 private:
  LinearSpectrum spectrum_;
  Modes gains_;  ///< Turn the modes of a field with the spectrum into those of the Gaussian field
  double missing_share_ = 0;
};

}  // namespace cosmoloom::models
