#pragma once

#include <cosmoloom/occupation.hpp>

#include <optional>

namespace cosmoloom::models {

enum class HodForm { lrg, elg, qso };

/// What each unit of a halo property adds to log M_cut and to log M1.
struct MassShift {
  double cut = 0, m1 = 0;
};

/// The satellites' power law in halos that drew a certain central; what is left out stays as it is.
struct Conformity {
  std::optional<double> logM1{}, alpha{};
};

/// The occupations of AbacusHOD (Yuan et al. 2022), under its names. The form for luminous red galaxies is
/// equations 1 and 2 of Yuan, Zamora & Abel 2023.
struct HodModel {
  double logM_cut, logM1, sigma, alpha, kappa, ic;
  HodForm form = HodForm::lrg;

  MassShift concentration{}, environment{}, shear{};  ///< Times the halo's rank
  MassShift evolution{};                              ///< Times 1 / (1 + z) - 1 / (1 + z_pivot)
  double z_pivot = 0;

  // Emission-line galaxies only.
  double p_max = 1, Q = 100, gamma = 0, A_s = 1;
  Conformity with_lrg{}, with_elg{};
};

Occupation occupation_of(const HodModel& model, const GalaxyPlacement& placement = {});

}  // namespace cosmoloom::models
