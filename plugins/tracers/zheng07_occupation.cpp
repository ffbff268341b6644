#include <cosmoloom/plugin.hpp>

#include <cmath>
#include <numbers>

#include "models/papers.hpp"
#include "occupation_options.hpp"

namespace cosmoloom::tracers {

struct Zheng07Occupation {
  static constexpr auto type = "zheng07_occupation";
  static constexpr auto summary =
      "The occupation of Zheng, Coil & Zehavi 2007, with the parameters of halotools.";

  Option<double> logMmin{"logMmin", "Mass at which half the halos have a central", log_mass};
  Option<double> sigma_logM{"sigma_logM",
                            "Width of the step in centrals, as it stands in erf(x / sigma_logM)",
                            {.unit = "dex", .min = 0}};
  Option<double> logM0{"logM0", "Lowest mass with satellites; assembly bias shifts it along with logMmin",
                       log_mass};
  Option<double> logM1{"logM1", "Mass above M0 that holds one satellite", log_mass};
  Option<double> alpha{"alpha", "Power of the mass with which satellites rise", {.min = 0}};
  Option<bool> modulate{"modulate_with_cenocc",
                        "Multiply the mean of satellites by that of centrals, as the paper does",
                        {.fallback = false}};
  PlacementOptions placement;
  AssemblyBiasOptions assembly;
  Citation paper{papers::zheng07};

  Occupation evaluate(const Context& context) const {
    const models::HodModel model{.logM_cut = context[logMmin],
                                 .logM1 = context[logM1],
                                 .sigma = context[sigma_logM] / std::numbers::sqrt2,
                                 .alpha = context[alpha],
                                 .kappa = std::pow(10, context[logM0] - context[logMmin]),
                                 .ic = 1,
                                 .form = context[modulate] ? models::HodForm::lrg : models::HodForm::qso,
                                 .concentration = assembly.concentration(context),
                                 .environment = assembly.environment(context)};
    Occupation occupation = models::occupation_of(model, placement.read(context));
    occupation.tracer = "Zheng07";
    return occupation;
  }
};

COSMOLOOM_NODE(Zheng07Occupation);

}  // namespace cosmoloom::tracers
