#include <cosmoloom/plugin.hpp>

#include "models/occupation/populate.hpp"

namespace cosmoloom::tracers {

struct Hod {
  static constexpr auto type = "hod";
  static constexpr auto summary = "Populates halos with central and satellite galaxies.";

  Input<Catalog> halos{"halos", "Halos with a mass, and perhaps a radius, concentration and sigma_v"};
  OptionalInput<Catalog> particles{
      "particles",
      "Particles with a halo_id, for satellites to sit on; without them satellites follow an NFW profile"};
  Option<double> logM_cut{"logM_cut",
                          "Mass at which the mean number of centrals is half of ic",
                          {.unit = "log10 Msun/h", .min = 0, .max = 30}};
  Option<double> logM1{
      "logM1", "Mass that holds about one satellite", {.unit = "log10 Msun/h", .min = 0, .max = 30}};
  Option<double> sigma{"sigma",
                       "Gaussian width of the step in centrals; Zheng et al.'s sigma_logM over sqrt 2",
                       {.fallback = 0.3, .unit = "dex", .min = 0}};
  Option<double> alpha{"alpha", "Power of the mass with which satellites rise", {.fallback = 1.0, .min = 0}};
  Option<double> kappa{"kappa", "Lowest mass with satellites, over M_cut", {.fallback = 0.3, .min = 0}};
  Option<double> alpha_c{
      "alpha_c", "Velocity dispersion of centrals, over their halo's", {.fallback = 0.0, .min = 0}};
  Option<double> alpha_s{"alpha_s",
                         "Velocity of satellites within their halo, over that of its matter",
                         {.fallback = 1.0, .min = 0}};
  Option<double> ic{
      "ic", "Share of centrals and satellites that is observed", {.fallback = 1.0, .min = 0, .max = 1}};
  Draws draws;

  Catalog evaluate(const Context& context) const {
    const auto hosts = context.prepare("hosts", {halos, particles}, [&](const Context& fixed) {
      models::Hosts prepared(fixed[halos], fixed[particles]);
      for (const std::string& note : prepared.notes) fixed.note("{}", note);
      return prepared;
    });
    const models::LrgModel model{.logM_cut = context[logM_cut],
                                 .logM1 = context[logM1],
                                 .sigma = context[sigma],
                                 .alpha = context[alpha],
                                 .kappa = context[kappa],
                                 .ic = context[ic]};
    return models::populate(*hosts, model, {context[alpha_c], context[alpha_s]}, context[draws]);
  }
};

COSMOLOOM_NODE(Hod);

}  // namespace cosmoloom::tracers
