#include <cosmoloom/plugin.hpp>

#include "cosmology_choice.hpp"
#include "models/survey/coordinates.hpp"

namespace cosmoloom::survey {

struct ToSky {
  static constexpr auto type = "to_sky";
  static constexpr auto summary = "Sets ra, dec and redshift from x y z, for an observer at the origin.";

  Input<Catalog> catalog{"catalog", "Objects in open geometry"};
  CosmologyChoice cosmology;

  Catalog evaluate(const Context& context) const {
    return models::with_sky_coordinates(context[catalog], cosmology.or_that_of(context, context[catalog]));
  }
};

COSMOLOOM_NODE(ToSky);

}  // namespace cosmoloom::survey
