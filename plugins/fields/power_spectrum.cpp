#include <cosmoloom/plugin.hpp>

#include "deposit_options.hpp"
#include "models/fields/power_by_region.hpp"

namespace cosmoloom::fields {

struct PowerSpectrum {
  static constexpr auto type = "power_spectrum";
  static constexpr auto summary =
      "The multipoles of the auto or cross power spectrum of catalogues or fields.";

  OptionalInput<Catalog> catalog{"catalog", "Objects in a periodic box; give this or field"};
  OptionalInput<Field> field{"field", "Density contrast, taken as it is"};
  OptionalInput<Catalog> with{"with", "A second catalogue, for a cross spectrum"};
  OptionalInput<Field> with_field{"with_field", "A second field, for a cross spectrum"};
  Option<Scales> k{"k", "Edges of the bins, up to the Nyquist frequency", {.unit = "h/Mpc", .min = 0}};
  Option<std::vector<std::int64_t>> ell{
      "ell", "Even multipoles, rising", {.fallback = std::vector<std::int64_t>{0}, .min = 0, .max = 16}};
  Option<Axis> los{"los", "Line of sight", {.fallback = Axis::z}};
  Option<std::optional<std::int64_t>> mesh{
      "mesh",
      "Points along the longest side; needed unless there is a field, whose mesh is then used",
      {.min = 2, .max = 65536}};
  DepositOptions options{{}};
  Option<bool> subtract_shot_noise{"subtract_shot_noise",
                                   "Takes the Poisson noise out of a catalogue's auto spectrum",
                                   {.fallback = true}};
  Regions regions;

  models::PowerBins bins(const Context& context) const {
    return {context[k].values, context[ell], context[los]};
  }

  void check(const Context& context) const { models::check(bins(context)); }

  Summary evaluate(const Context& context) const {
    const Mesh points = common_mesh(context);
    const bool cross = context[with] != nullptr || context[with_field] != nullptr;
    points.require_room_for(cross ? 4 : 3);
    Summary result = models::power_summary(points, bins(context), cross);
    const Catalog* objects = context[catalog];
    if (objects != nullptr)
      result.number_density = static_cast<double>(objects->size()) / points.box.volume();
    if (context[with] != nullptr)
      result.second_density = static_cast<double>(context[with]->size()) / points.box.volume();
    // This is how a likelihood knows to reject the point.
    if (context[with] != nullptr && context[with]->size() == 0) result.number_density = 0;
    if (result.number_density == 0) {
      result.values.assign(result.axes[0].size() * result.axes[1].size(), std::nan(""));
      return result;
    }

    const models::DepositRule rule = options.rule(context);
    const auto transform = [&](const Catalog* discrete, const Field* smooth) {
      return discrete != nullptr ? models::contrast_modes(*discrete, points, rule) : to_modes(*smooth);
    };
    const Modes first = transform(objects, context[field]);
    const auto second = cross ? std::optional(transform(context[with], context[with_field])) : std::nullopt;
    double noise = 0;
    if (objects != nullptr && !cross) {
      result.extras.set("shot_noise", models::shot_noise(*objects));
      if (context[subtract_shot_noise]) noise = models::shot_noise(*objects);
    }
    const models::AliasedNoise aliased(points, rule);
    result.values = models::multipoles_of(points, bins(context), [&](const Wave& wave) {
      return models::mode_power(first, second ? *second : first, wave) - noise * aliased(wave);
    });
    if (context[regions] == 0) return result;

    models::SubtractedNoise subtracted{.squared_weights = &first};
    std::optional<Modes> squares;
    if (noise != 0) {
      subtracted.power = models::multipoles_of(points, {context[k].values},
                                               [&](const Wave& wave) { return noise * aliased(wave); });
      if (!objects->unequal_weights().empty())
        subtracted.squared_weights =
            &squares.emplace(models::contrast_modes(with_squared_weights(*objects), points, rule));
    }
    result.by_region = models::power_by_region(first, second ? *second : first, bins(context), result.values,
                                               subtracted, context[regions]);
    return result;
  }

  static Catalog with_squared_weights(Catalog objects) {
    std::vector<double> squares;
    for (const double weight : objects.reals("weight")) squares.push_back(weight * weight);
    objects.set("weight", std::move(squares));
    return objects;
  }

  Mesh common_mesh(const Context& context) const {
    if ((context[catalog] != nullptr) == (context[field] != nullptr)) {
      throw BadInput(R"(give exactly one of "catalog" and "field")");
    }
    if (context[with] != nullptr && context[with_field] != nullptr) {
      throw BadInput(R"(give at most one of "with" and "with_field")");
    }
    const Field* given = context[field] != nullptr ? context[field] : context[with_field];
    if (given == nullptr && !context[mesh])
      throw BadInput(R"(catalogues need "mesh", the points along a side)");
    const Box& box =
        given != nullptr ? given->mesh.box : models::periodic_box(*context[catalog], "\"catalog\"");
    const Mesh points = context[mesh] ? models::mesh_in(box, *context[mesh]) : given->mesh;
    for (const auto& [name, other] :
         {std::pair("\"catalog\"", context[catalog]), {"\"with\"", context[with]}}) {
      if (other != nullptr)
        models::require_same_box(models::periodic_box(*other, name), name, box, "the other input");
    }
    for (const auto& [name, other] :
         {std::pair("\"field\"", context[field]), {"\"with_field\"", context[with_field]}}) {
      if (other != nullptr)
        models::require_same_mesh(other->mesh, name, points, context[mesh] ? "\"mesh\"" : "\"field\"");
    }
    return points;
  }
};

COSMOLOOM_NODE(PowerSpectrum);

}  // namespace cosmoloom::fields
