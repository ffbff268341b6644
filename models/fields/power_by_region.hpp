#pragma once

#include "models/fields/power.hpp"

namespace cosmoloom::models {

/// The shot noise that was taken off an auto spectrum.
struct SubtractedNoise {
  std::vector<double> power{};  ///< Its monopole in each bin; empty if none was
  const Modes* squared_weights =
      nullptr;  ///< The contrast of the objects, each with the square of its weight
};

/// `Summary::by_region` for the spectrum of two density contrasts, which has these `values`.
///
/// The local power varies with the wavevector q as the sum of a(k + q/2) b*(k − q/2) over the k in a bin
/// (Wigner's function). Each pair of modes is thus in one bin, and the variance of every such wave is that of
/// the bin itself, as far as the spectrum is smooth over q. The rows hold only the `resolved_waves`.
std::vector<double> power_by_region(const Modes& a, const Modes& b, const PowerBins& bins,
                                    std::span<const double> values, const SubtractedNoise& noise,
                                    std::size_t per_side);

}  // namespace cosmoloom::models
