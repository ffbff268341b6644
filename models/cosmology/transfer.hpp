#pragma once

#include <cosmoloom/cosmology.hpp>

#include <functional>

namespace cosmoloom::models {

enum class TransferFormula { eisenstein_hu, no_wiggles, bbks };

/// T(k) for k > 0 in h/Mpc. None of the formulas knows of massive neutrinos.
std::function<double(double)> transfer_function(const Cosmology& cosmology, TransferFormula formula);

}  // namespace cosmoloom::models
