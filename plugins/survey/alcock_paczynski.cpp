#include <cosmoloom/plugin.hpp>

#include "cosmology_choice.hpp"
#include "models/survey/coordinates.hpp"

namespace cosmoloom::survey {

struct AlcockPaczynski {
  static constexpr auto type = "alcock_paczynski";
  static constexpr auto summary =
      "Moves objects to where an observer who assumes another cosmology would put them. Apply it after "
      "redshift_space.";

  Input<Catalog> catalog{"catalog", "Objects in their true cosmology"};
  CosmologyChoice cosmology{"The one that the observer assumes; give this, or for a box both q"};
  Option<std::optional<double>> q_parallel{
      "q_parallel",
      "True over apparent lengths along the line of sight: assumed H(z) over true",
      {.above = 0}};
  Option<std::optional<double>> q_perpendicular{
      "q_perpendicular", "True over apparent lengths across it: true D_M(z) over assumed", {.above = 0}};
  Option<Axis> los{
      "los", "Line of sight in a box; without one it is each object's own", {.fallback = Axis::z}};

  Catalog evaluate(const Context& context) const {
    const Catalog& objects = context[catalog];
    const std::optional<Cosmology> assumed = cosmology.given(context);
    if (context[q_parallel].has_value() == assumed.has_value() ||
        context[q_perpendicular].has_value() == assumed.has_value()) {
      throw BadInput(R"(give either "cosmology", or both "q_parallel" and "q_perpendicular")");
    }
    if (!assumed) {
      if (!objects.box) throw BadInput(R"(the q apply to a periodic box; without one, give "cosmology")");
      return models::undilated(objects, {*context[q_parallel], *context[q_perpendicular]}, context[los]);
    }
    constexpr auto user = "Alcock-Paczynski scaling";
    const Cosmology& truth = models::needed_cosmology(objects, user);
    if (!objects.box) return models::with_positions(models::with_sky_coordinates(objects, truth), *assumed);
    const models::Dilation dilation =
        models::dilation_of(truth, *assumed, models::needed_redshift(objects, user));
    Catalog apparent = models::undilated(objects, dilation, context[los]);
    apparent.cosmology = assumed;
    return apparent;
  }
};

COSMOLOOM_NODE(AlcockPaczynski);

}  // namespace cosmoloom::survey
