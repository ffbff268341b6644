#include <cosmoloom/plugin.hpp>

#include "models/cosmology/distances.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/survey/light_cone.hpp"
#include "models/survey/survey.hpp"

namespace cosmoloom::survey {

struct LightCone {
  static constexpr auto type = "light_cone";
  static constexpr auto summary =
      "Cuts the space that a survey covers out of a periodic box, repeated as needed, and puts the observer "
      "at "
      "the origin.";

  Input<Catalog> catalog{"catalog", "Halos or galaxies in a periodic box, with a cosmology"};
  Input<models::Survey> survey{"survey", "Gives the range of redshift and the ranges of ra and dec to cover"};
  OptionOrInput<std::vector<double>, Catalog> observer{
      "observer",
      "Where in the box the observer is: [x, y, z], or a catalogue of one point, such as uniform_points "
      "draws",
      {.fallback = std::vector{0.0, 0.0, 0.0}, .unit = "Mpc/h", .min = -1e6, .max = 1e6}};
  Option<double> margin{
      "margin",
      "Depth to add on every side, from which satellites and redshift space can bring objects in",
      {.fallback = 50.0, .unit = "Mpc/h", .min = 0, .max = 1e4}};

  models::Vector3 place(const Context& context) const {
    const auto [written, connected] = context[observer];
    if (written != nullptr) {
      if (written->size() != 3) throw BadInput(R"("observer" must be [x, y, z])");
      return {(*written)[0], (*written)[1], (*written)[2]};
    }
    if (connected->size() != 1)
      throw BadInput(R"("observer" must be one point, but has {})", connected->size());
    const auto [x, y, z] = connected->positions();
    return {x[0], y[0], z[0]};
  }

  Catalog evaluate(const Context& context) const {
    const Catalog& box = context[catalog];
    if (!box.box) throw BadInput("a light cone is cut from a periodic box, and the catalogue has none");
    const Cosmology& cosmology = models::needed_cosmology(box, "a light cone");
    const std::vector<double>& edges = context[survey].shells.edges;
    const auto table = models::Distances::up_to_redshift(cosmology, edges.back());
    const models::Cone cone{context[survey].footprint.bounds, table.distance(edges.front()),
                            table.distance(edges.back()), context[margin]};
    models::LightCone cut = models::cut_light_cone(box, place(context), cone);
    if (cut.repeats)
      context.note("the cone and its margin do not fit in the box, so some objects appear twice or more");
    return models::with_sky_coordinates(std::move(cut.catalog), cosmology);
  }
};

COSMOLOOM_NODE(LightCone);

}  // namespace cosmoloom::survey
