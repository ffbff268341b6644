#include <cosmoloom/plugin.hpp>

#include "models/papers.hpp"
#include "occupation_options.hpp"

namespace cosmoloom::tracers {

struct ElgOccupation {
  static constexpr auto type = "elg_occupation";
  static constexpr auto summary =
      "Emission-line galaxies: a skewed peak in centrals, and a power law in satellites that may depend on "
      "the "
      "halo's central.";

  static constexpr OptionRules<std::optional<double>> other_mass{.unit = log_mass.unit, .min = 0, .max = 30};

  HodOptions options{{.sigma = 0.58, .alpha = 1, .kappa = 1}};
  Option<double> p_max{"p_max", "Scales the peak, less 1 / Q", {.fallback = 0.33, .min = 0}};
  Option<double> Q{
      "Q", "Quenching efficiency; it enters only through p_max - 1 / Q", {.fallback = 100.0, .above = 0}};
  Option<double> gamma{"gamma", "Skew of the peak towards high masses", {.fallback = 4.12}};
  Option<double> A_s{"A_s", "Factor on the satellites", {.fallback = 1.0, .min = 0}};
  Option<std::optional<double>> logM1_EE{"logM1_EE", "Replaces logM1 in halos with an ELG central",
                                         other_mass};
  Option<std::optional<double>> alpha_EE{
      "alpha_EE", "Replaces alpha in halos with an ELG central", {.min = 0}};
  Option<std::optional<double>> logM1_EL{"logM1_EL", "Replaces logM1 in halos with an LRG central",
                                         other_mass};
  Option<std::optional<double>> alpha_EL{
      "alpha_EL", "Replaces alpha in halos with an LRG central", {.min = 0}};
  Option<double> Ccent{"Ccent", "Added to logM_cut, times the halos' column shear_rank", mass_shift};
  Option<double> Csat{"Csat", "Likewise for logM1, in halos with no LRG or ELG central", mass_shift};
  Citation paper{papers::abacus_hod};

  void check(const Context& context) const { evaluate(context); }

  Occupation evaluate(const Context& context) const {
    models::HodModel model = options.model(context, models::HodForm::elg);
    if (model.sigma == 0)
      throw BadInput(R"("sigma" is the width of the peak in centrals, so it must be above 0)");
    model.shear = {context[Ccent], context[Csat]};
    model.p_max = context[p_max];
    model.Q = context[Q];
    model.gamma = context[gamma];
    model.A_s = context[A_s];
    model.with_lrg = {context[logM1_EL], context[alpha_EL]};
    model.with_elg = {context[logM1_EE], context[alpha_EE]};
    return models::occupation_of(model, options.placement.read(context));
  }
};

COSMOLOOM_NODE(ElgOccupation);

}  // namespace cosmoloom::tracers
