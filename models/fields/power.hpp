#pragma once

#include "models/fields/mesh.hpp"

#include <cosmoloom/summary.hpp>

namespace cosmoloom::models {

struct PowerBins {
  std::vector<double> edges;  ///< h/Mpc; a bin is [low, high)
  std::vector<std::int64_t> multipoles{0};
  Axis los = Axis::z;
};

/// Throws `BadInput` unless there is a bin, and the multipoles are even and rise.
void check(const PowerBins& bins);

/// The edges in k², lowered so that a mode on an edge belongs above it, however its k was rounded.
std::vector<double> squared_edges(const PowerBins& bins);

/// Calls `visit(i, L_ℓ(mu))` for the i-th multipole.
void for_each_legendre(const PowerBins& bins, double mu, const auto& visit) {
  double order = 0, legendre = 1, previous = 0;
  for (std::size_t i = 0; i < bins.multipoles.size(); ++i) {
    for (; order < static_cast<double>(bins.multipoles[i]); ++order)
      previous = std::exchange(legendre, ((2 * order + 1) * mu * legendre - order * previous) / (order + 1));
    visit(i, legendre);
  }
}

/// [multipole][bin]: (2ℓ + 1) times the mean of `power(wave)` L_ℓ(μ) over the modes in the bin; NaN if there
/// is none.
std::vector<double> multipoles_of(const Mesh& mesh, const PowerBins& bins,
                                  FunctionRef<double(const Wave&)> power);

/// V Re(a b*), in (Mpc/h)³.
inline double mode_power(const Modes& a, const Modes& b, const Wave& wave) {
  const std::complex<double> p = a[wave.index], q = b[wave.index];
  return a.mesh().box.volume() * (p.real() * q.real() + p.imag() * q.imag());
}

/// A power spectrum with its labels but no values, the same for a measurement and a prediction. The bins
/// without modes are masked.
Summary power_summary(const Mesh& mesh, const PowerBins& bins, bool cross);

}  // namespace cosmoloom::models
