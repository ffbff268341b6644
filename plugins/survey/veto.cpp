#include <cosmoloom/plugin.hpp>

#include "models/survey/footprint.hpp"

namespace cosmoloom::survey {

struct Veto {
  static constexpr auto type = "veto";
  static constexpr auto summary =
      "Takes circles, such as those around bright stars, or a region out of a footprint.";

  Input<models::Footprint> footprint{"footprint", "What to take them from"};
  OptionalInput<Catalog> circles{"circles", "Their centres, as ra and dec; give this or region"};
  Option<std::optional<double>> radius{"radius",
                                       "Of every circle; the default is their column \"veto_radius\"",
                                       {.unit = "degrees", .min = 0, .max = 180}};
  OptionalInput<models::Footprint> region{"region",
                                          "A footprint whose completeness is the share that is lost"};

  models::Footprint evaluate(const Context& context) const {
    const Catalog* centres = context[circles];
    if ((centres == nullptr) == (context[region] == nullptr))
      throw BadInput(R"(give exactly one of "circles" and "region")");
    if (centres == nullptr) {
      if (context[radius]) throw BadInput(R"("radius" belongs to "circles")");
      return models::dimmed(context[footprint], [lost = *context[region]](models::SkyPoint point) {
        return 1 - lost.completeness(point);
      });
    }
    if (!context[radius] && !centres->has("veto_radius"))
      throw BadInput(R"(give "radius", or the circles a column "veto_radius", in degrees)");
    const std::vector<double> same(centres->size(), context[radius].value_or(0));
    return models::dimmed(
        context[footprint],
        models::outside_circles(*centres, context[radius] ? same : centres->reals("veto_radius")));
  }
};

COSMOLOOM_NODE(Veto);

}  // namespace cosmoloom::survey
