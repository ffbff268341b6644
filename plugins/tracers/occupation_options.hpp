#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/occupation/forms.hpp"

namespace cosmoloom::tracers {

inline constexpr OptionRules<double> log_mass{.unit = "log10 Msun/h", .min = 0, .max = 30};
inline constexpr OptionRules<double> mass_shift{.fallback = 0.0, .unit = "dex"};

struct PlacementOptions {
  Option<double> alpha_c{
      "alpha_c", "Velocity dispersion of centrals, over their halo's", {.fallback = 0.0, .min = 0}};
  Option<double> alpha_s{"alpha_s",
                         "Velocity of satellites within their halo, over that of its matter",
                         {.fallback = 1.0, .min = 0}};
  Option<double> s{"s", "Preference of satellites for particles far from the centre", {.fallback = 0.0}};
  Option<double> s_v{"s_v", "Preference of satellites for fast particles", {.fallback = 0.0}};
  Option<double> s_p{"s_p",
                     "Preference of satellites for particles whose orbits stay far from the centre",
                     {.fallback = 0.0}};
  Option<double> s_r{"s_r", "Preference of satellites for particles that move outward", {.fallback = 0.0}};
  Option<double> nfw_rescale{"nfw_rescale",
                             "Factor on the radii of satellites that follow the NFW profile",
                             {.fallback = 1.0, .min = 0}};
  Option<double> exp_frac{"exp_frac",
                          "Share of the satellites off particles whose radii are exponential instead of NFW",
                          {.fallback = 0.0, .min = 0, .max = 1}};
  Option<double> exp_scale{
      "exp_scale", "Mean of those exponential radii", {.fallback = 1.0, .unit = "scale radii", .min = 0}};

  GalaxyPlacement read(const Context& context) const;
};

struct AssemblyBiasOptions {
  Option<double> Acent{
      "Acent", "Added to the log of the cut in mass, times the halo's rank in concentration (-0.5 to 0.5)",
      mass_shift};
  Option<double> Asat{"Asat", "Added to logM1, times the halo's rank in concentration", mass_shift};
  Option<double> Bcent{
      "Bcent", "Added to the log of the cut in mass, times the halo's rank in environment (-0.5 to 0.5)",
      mass_shift};
  Option<double> Bsat{"Bsat", "Added to logM1, times the halo's rank in environment", mass_shift};

  models::MassShift concentration(const Context& context) const { return {context[Acent], context[Asat]}; }
  models::MassShift environment(const Context& context) const { return {context[Bcent], context[Bsat]}; }
};

/// The options that the occupations of LRGs, ELGs and QSOs have in common.
struct HodOptions {
  struct Defaults {
    double sigma, alpha, kappa;
  };
  /// The fiducial model of Yuan, Zamora & Abel 2023.
  static constexpr Defaults lrg{.sigma = 0.3, .alpha = 1, .kappa = 0.3};

  Defaults defaults;
  Option<double> logM_cut{"logM_cut", "Mass above which halos have centrals", log_mass};
  Option<double> logM1{"logM1", "Mass that holds about one satellite", log_mass};
  Option<double> sigma{"sigma",
                       "Gaussian width of the cut; Zheng et al.'s sigma_logM over sqrt 2",
                       {.fallback = defaults.sigma, .unit = "dex", .min = 0}};
  Option<double> alpha{
      "alpha", "Power of the mass with which satellites rise", {.fallback = defaults.alpha, .min = 0}};
  Option<double> kappa{
      "kappa", "Lowest mass with satellites, over M_cut", {.fallback = defaults.kappa, .min = 0}};
  Option<double> ic{
      "ic", "Share of centrals and satellites that is observed", {.fallback = 1.0, .min = 0, .max = 1}};

  AssemblyBiasOptions assembly{};
  Option<double> logM_cut_pr{"logM_cut_pr", "Added to logM_cut, times 1 / (1 + z) - 1 / (1 + z_pivot)",
                             mass_shift};
  Option<double> logM1_pr{"logM1_pr", "Added to logM1, times 1 / (1 + z) - 1 / (1 + z_pivot)", mass_shift};
  Option<std::optional<double>> z_pivot{
      "z_pivot", "Redshift at which logM_cut and logM1 hold; needed if they evolve", {.min = 0}};
  PlacementOptions placement{};

  models::HodModel model(const Context& context, models::HodForm form) const;
  Occupation occupation(const Context& context, models::HodForm form) const {
    return models::occupation_of(model(context, form), placement.read(context));
  }
};

}  // namespace cosmoloom::tracers
