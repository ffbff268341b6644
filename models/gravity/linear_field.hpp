#pragma once

#include <cosmoloom/fourier.hpp>

namespace cosmoloom::models {

/// The modes of a linear density contrast, grown to `redshift`, without the mean and the Nyquist modes.
/// Throws `BadInput` if the field's redshift or cosmology is unknown.
Modes linear_modes(const Field& linear, double redshift);

/// s² = Σ s_ij², where s_ij = (k_i k_j / k² - δ_ij / 3) δ is the tidal tensor.
Field tidal_squared(const Modes& density);

}  // namespace cosmoloom::models
