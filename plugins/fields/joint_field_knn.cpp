#include <cosmoloom/plugin.hpp>

#include "field_spheres.hpp"
#include "models/fields/deposit.hpp"
#include "models/limits.hpp"
#include "models/papers.hpp"

namespace cosmoloom::fields {

struct JointFieldKnn {
  static constexpr auto type = "joint_field_knn";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Predicts what joint_knn would measure on Poisson samples of two fields, or on a catalogue and a "
      "Poisson sample of a field.";

  OptionalInput<Catalog> catalog{"catalog", "The first tracer; give this, or field and density"};
  OptionalInput<Field> field{"field", "Density contrast of the first tracer"};
  Option<std::optional<double>> density{
      "density", "Mean number density of the sample of field", {.unit = "(h/Mpc)^3", .above = 0}};
  Input<Field> with_field{"with_field", "Density contrast of the second tracer"};
  Option<double> with_density{
      "with_density", "Mean number density of the second tracer", {.unit = "(h/Mpc)^3", .above = 0}};
  Option<std::vector<std::vector<std::int64_t>>> k{
      "k", "Pairs of ranks, such as [[1, 1], [2, 1]]", {.min = 1, .max = models::highest_rank}};
  FieldSpheres spheres;
  Citation paper{papers::knn_of_fields};

  void check(const Context& context) const {
    models::require_few_bins({models::RankRows(context[k]).axis().size(), context[spheres.r].values.size()});
  }

  Summary evaluate(const Context& context) const {
    const Catalog* objects = context[catalog];
    if ((objects != nullptr) == (context[field] != nullptr) ||
        (objects != nullptr) == context[density].has_value()) {
      throw BadInput(R"(give either "catalog", or "field" and "density")");
    }
    const Mesh& mesh = context[with_field].mesh;
    models::require_resolved_spheres(mesh, context[spheres.r].values);
    mesh.require_room_for(objects != nullptr ? 3 : 6);
    const models::RankRows rows(context[k]);
    const std::array tracers{
        first_tracer(context, mesh, rows),
        models::field_population(context[with_field], context[with_density], context[spheres.uniform_cells])};
    Summary cdf = spheres.predict(
        context, mesh, tracers, rows,
        objects != nullptr ? static_cast<double>(objects->size()) / mesh.box.volume() : *context[density]);
    cdf.second_density = context[with_density];
    if (objects != nullptr) cdf.realisations = 1;  // The catalogue brings its noise
    return cdf;
  }

  models::Population first_tracer(const Context& context, const Mesh& mesh,
                                  const models::RankRows& rows) const {
    if (const Catalog* objects = context[catalog]) {
      models::require_same_box(models::periodic_box(*objects, "\"catalog\""), "\"catalog\"", mesh.box,
                               "\"with_field\"");
      if (!objects->unequal_weights().empty())
        throw BadInput(R"("catalog" has unequal weights, which neighbour statistics cannot use)");
      return models::catalog_population(*objects, mesh, rows.ranks(0));
    }
    models::require_same_mesh(context[field]->mesh, "\"field\"", mesh, "\"with_field\"");
    return models::field_population(*context[field], *context[density], context[spheres.uniform_cells]);
  }
};

COSMOLOOM_NODE(JointFieldKnn);

}  // namespace cosmoloom::fields
