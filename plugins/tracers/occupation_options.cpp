#include "occupation_options.hpp"

namespace cosmoloom::tracers {

GalaxyPlacement PlacementOptions::read(const Context& context) const {
  return {.alpha_c = context[alpha_c],
          .alpha_s = context[alpha_s],
          .s = context[s],
          .s_v = context[s_v],
          .s_p = context[s_p],
          .s_r = context[s_r],
          .nfw_rescale = context[nfw_rescale],
          .exp_frac = context[exp_frac],
          .exp_scale = context[exp_scale]};
}

models::HodModel HodOptions::model(const Context& context, models::HodForm form) const {
  if ((context[logM_cut_pr] != 0 || context[logM1_pr] != 0) && !context[z_pivot]) {
    throw BadInput(R"("logM_cut_pr" and "logM1_pr" need "z_pivot")");
  }
  return {.logM_cut = context[logM_cut],
          .logM1 = context[logM1],
          .sigma = context[sigma],
          .alpha = context[alpha],
          .kappa = context[kappa],
          .ic = context[ic],
          .form = form,
          .concentration = assembly.concentration(context),
          .environment = assembly.environment(context),
          .evolution = {context[logM_cut_pr], context[logM1_pr]},
          .z_pivot = context[z_pivot].value_or(0)};
}

}  // namespace cosmoloom::tracers
