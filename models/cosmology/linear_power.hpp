#pragma once

#include "models/cosmology/transfer.hpp"

#include <cosmoloom/linear_spectrum.hpp>

namespace cosmoloom::models {

/// k^n_s T(k)² from 1e-6 to 1e4 h/Mpc, scaled to the cosmology's `sigma8` and grown to `redshift`.
LinearSpectrum fitted_spectrum(const Cosmology& cosmology, TransferFormula formula, double redshift);

/// The warning that goes with a fitted spectrum where `m_nu` is not zero.
constexpr auto neutrinos_ignored =
    "the fitting formula leaves out the power that massive neutrinos suppress; read a table to include it";

/// The spectrum at another redshift, by the growth factor of its own cosmology.
LinearSpectrum grown_to(const LinearSpectrum& spectrum, double redshift);

/// σ(8 Mpc/h) of the spectrum once it has grown to z = 0.
double sigma8_today(const LinearSpectrum& spectrum);

}  // namespace cosmoloom::models
