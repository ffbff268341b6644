#include <cosmoloom/plugin.hpp>

#include "models/cosmology/redshift_space.hpp"

namespace cosmoloom::tracers {

struct RedshiftSpace {
  static constexpr auto type = "redshift_space";
  static constexpr auto summary = "Moves each object along the line of sight by its peculiar velocity.";

  Input<Catalog> catalog{"catalog", "Objects with velocities, a redshift and a cosmology"};
  Option<Axis> los{"los", "Line of sight", {.fallback = Axis::z}};

  Catalog evaluate(const Context& context) const {
    return models::to_redshift_space(context[catalog], context[los]);
  }
};

COSMOLOOM_NODE(RedshiftSpace);

}  // namespace cosmoloom::tracers
