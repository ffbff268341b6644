#pragma once

#include <cosmoloom/cosmology.hpp>

namespace cosmoloom {

/// Calls `visit(name, field)` for each parameter; a field is a `double` or a `std::optional<double>`.
template <class MaybeConstCosmology, class Visit>
void for_each_field(MaybeConstCosmology& cosmology, const Visit& visit) {
  visit("Omega_m", cosmology.Omega_m);
  visit("h", cosmology.h);
  visit("Omega_b", cosmology.Omega_b);
  visit("n_s", cosmology.n_s);
  visit("sigma8", cosmology.sigma8);
  visit("Omega_k", cosmology.Omega_k);
  visit("w0", cosmology.w0);
  visit("wa", cosmology.wa);
  visit("T_cmb", cosmology.T_cmb);
  visit("N_eff", cosmology.N_eff);
  visit("m_nu", cosmology.m_nu);
}

}  // namespace cosmoloom
