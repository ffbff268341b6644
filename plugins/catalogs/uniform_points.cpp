#include <cosmoloom/plugin.hpp>

#include "models/catalogs/selection.hpp"
#include "models/catalogs/uniform_points.hpp"

namespace cosmoloom::catalogs {

struct UniformPoints {
  static constexpr auto type = "uniform_points";
  static constexpr auto summary = "An exact number of independent, uniform random points in a periodic box.";

  Option<Box> box{"box", "Sides of the box", {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<std::int64_t>> count{"count", "Number of points; give this or density", {.min = 0}};
  Option<std::optional<double>> density{
      "density", "Number density, rounded to whole points", {.unit = "(h/Mpc)^3", .min = 0}};
  Draws draws;

  void check(const Context& context) const {
    if (context[count].has_value() == context[density].has_value()) {
      throw BadInput(R"(give exactly one of "count" and "density")");
    }
  }

  Catalog evaluate(const Context& context) const {
    const std::size_t points =
        context[count] ? *context[count] : models::count_at_density(*context[density], context[box]);
    return models::uniform_points(context[box], points, context[draws]);
  }
};

COSMOLOOM_NODE(UniformPoints);

}  // namespace cosmoloom::catalogs
