#pragma once

#include <cosmoloom/linear_spectrum.hpp>

#include <span>
#include <vector>

namespace cosmoloom::models {

/// ξ(r) = ∫ k² P(k) j0(k r) dk / 2π² at each of `radii`, in Mpc/h. The end of the table causes no ringing.
/// Throws `BadInput` unless the radii are positive and the table runs from k = 0.002 h/Mpc to 10 / r.
std::vector<double> correlation_function(const LinearSpectrum& spectrum, std::span<const double> radii);

}  // namespace cosmoloom::models
