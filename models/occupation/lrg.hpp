#pragma once

namespace cosmoloom::models {

/// Mean numbers of galaxies in a halo.
struct Occupation {
  double centrals, satellites;
};

/// The occupation of luminous red galaxies (Yuan, Zamora & Abel 2023, equations 1 and 2). Both means rise
/// with the halo's mass.
struct LrgModel {
  double logM_cut, logM1, sigma, alpha, kappa, ic;

  /// `mass` is in Msun/h.
  double centrals(double mass) const;
  Occupation operator()(double mass) const;
};

}  // namespace cosmoloom::models
