#include <cosmoloom/plugin.hpp>

#include "models/cosmology/redshift_space.hpp"
#include "models/survey/coordinates.hpp"

namespace cosmoloom::tracers {
enum class Sightline { x, y, z, radial };
}  // namespace cosmoloom::tracers

template <>
struct cosmoloom::Choices<cosmoloom::tracers::Sightline> {
  static constexpr std::array<std::string_view, 4> names{"x", "y", "z", "radial"};
};

namespace cosmoloom::tracers {

struct RedshiftSpace {
  static constexpr auto type = "redshift_space";
  static constexpr auto summary = "Moves each object along the line of sight by its peculiar velocity.";

  Input<Catalog> catalog{"catalog", "Objects with velocities and a cosmology"};
  Option<std::optional<Sightline>> los{"los",
                                       "Line of sight: an axis, or \"radial\" for each object's own from the "
                                       "origin. The default is z in a box, "
                                       "and radial without one"};
  Option<std::optional<double>> redshift{"redshift",
                                         "Where H(z) / (1 + z) is taken. The default is the catalogue's "
                                         "along an axis, and each object's own, from "
                                         "its distance, along a radial line of sight",
                                         {.above = -1}};

  Catalog evaluate(const Context& context) const {
    Catalog objects = context[catalog];
    const Sightline sightline = context[los].value_or(objects.box ? Sightline::z : Sightline::radial);
    if (!context[los] && !objects.box) {
      context.note(
          "the catalogue has no box, so each line of sight runs from the origin; \"los\" can name an axis");
    }
    if (sightline == Sightline::radial) return models::to_radial_redshift_space(objects, context[redshift]);
    if (models::has_sky_coordinates(objects) && !objects.box) {
      throw BadInput(
          R"(a shift along an axis would contradict the catalogue's ra and dec; "los" must be "radial")");
    }
    if (context[redshift]) objects.redshift = context[redshift];
    return models::to_redshift_space(objects, static_cast<Axis>(sightline));
  }
};

COSMOLOOM_NODE(RedshiftSpace);

}  // namespace cosmoloom::tracers
