#include <cosmoloom/plugin.hpp>

namespace cosmoloom::cosmology {

struct SharedCosmology {
  static constexpr auto type = "cosmology";
  static constexpr auto summary = "A cosmology for several nodes to share, as their option \"cosmology\".";

  using Optional = Option<std::optional<double>>;
  Option<double> Omega_m{
      "Omega_m", "Density of all matter today, massive neutrinos included", {.above = 0, .max = 3}};
  Optional h{"h", "Hubble constant over 100 km/s/Mpc", {.above = 0, .max = 3}};
  Optional Omega_b{"Omega_b", "Density of baryons today", {.min = 0}};
  Optional n_s{"n_s", "Slope of the primordial spectrum"};
  Optional sigma8{"sigma8", "Linear rms density contrast today in spheres of 8 Mpc/h", {.above = 0}};
  Option<double> Omega_k{"Omega_k", "Curvature; positive in an open universe", {.fallback = 0.0}};
  Option<double> w0{"w0", "Dark energy's equation of state today", {.fallback = -1.0}};
  Option<double> wa{"wa", "Its change with the scale factor: w = w0 + wa (1 - a)", {.fallback = 0.0}};
  Optional T_cmb{
      "T_cmb", "Temperature of the microwave background; 2.7255 if left out", {.unit = "K", .above = 0}};
  Optional N_eff{
      "N_eff", "Neutrino species, the massive one included; without it there is no radiation", {.min = 0}};
  Option<double> m_nu{"m_nu", "Mass of one massive neutrino", {.fallback = 0.0, .unit = "eV", .min = 0}};

  void check(const Context& context) const {
    if (context[Omega_b] > context[Omega_m]) {
      throw BadInput("Omega_b is {}, more than Omega_m = {}", *context[Omega_b], context[Omega_m]);
    }
  }

  Cosmology evaluate(const Context& context) const {
    return {.Omega_m = context[Omega_m],
            .h = context[h],
            .Omega_b = context[Omega_b],
            .n_s = context[n_s],
            .sigma8 = context[sigma8],
            .Omega_k = context[Omega_k],
            .w0 = context[w0],
            .wa = context[wa],
            .T_cmb = context[T_cmb],
            .N_eff = context[N_eff],
            .m_nu = context[m_nu]};
  }
};

COSMOLOOM_NODE(SharedCosmology);

}  // namespace cosmoloom::cosmology
