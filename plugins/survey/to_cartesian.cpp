#include <cosmoloom/plugin.hpp>

#include "cosmology_choice.hpp"
#include "models/survey/coordinates.hpp"

namespace cosmoloom::survey {

struct ToCartesian {
  static constexpr auto type = "to_cartesian";
  static constexpr auto summary = "Sets x y z from ra, dec and redshift, with the observer at the origin.";

  Input<Catalog> catalog{"catalog", "Objects on the sky"};
  CosmologyChoice cosmology;

  Catalog evaluate(const Context& context) const {
    return models::with_positions(context[catalog], cosmology.or_that_of(context, context[catalog]));
  }
};

COSMOLOOM_NODE(ToCartesian);

}  // namespace cosmoloom::survey
