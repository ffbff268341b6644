#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "halo_properties.hpp"
#include "models/catalogs/box_checks.hpp"
#include "models/papers.hpp"
#include "models/tabulation/class_fit.hpp"
#include "models/tabulation/pair_table.hpp"
#include "table_bins.hpp"

namespace cosmoloom::tabulation {

/// What a table covers of each parameter in `PlacementGrid::names`.
struct PlacementRanges {
  using Range = Option<std::vector<double>>;
  Range alpha_c{
      "alpha_c",
      "Velocity bias of centrals that the table covers: one value, a range [least, most], or three or "
      "more values to interpolate between",
      {.fallback = std::vector{0.0}, .min = 0, .max = 100}};
  Range alpha_s{"alpha_s",
                "Likewise, the velocity bias of satellites",
                {.fallback = std::vector{1.0}, .min = 0, .max = 100}};
  Range nfw_rescale{"nfw_rescale",
                    "Likewise, the factor on NFW radii",
                    {.fallback = std::vector{1.0}, .min = 0, .max = 100}};
  Range exp_frac{"exp_frac",
                 "Likewise, the fraction of exponential radii",
                 {.fallback = std::vector{0.0}, .min = 0, .max = 1}};
  Range exp_scale{"exp_scale", "Likewise, their mean", {.fallback = std::vector{1.0}, .min = 0, .max = 100}};

  OptionRules<std::vector<double>> preference{.fallback = std::vector{0.0}, .min = -1, .max = 1};
  Range s_distance{"s_distance", R"(Likewise, the occupations' "s": their preference for distant particles)",
                   preference};
  Range s_v{"s_v", "Likewise, the preference for fast particles", preference};
  Range s_p{"s_p", "Likewise, the preference for wide orbits", preference};
  Range s_r{"s_r", "Likewise, the preference for outward motion", preference};

  models::PlacementGrid::Values read(const Context& context) const {
    return {context[alpha_c],  context[alpha_s],   context[nfw_rescale],
            context[exp_frac], context[exp_scale], context[s_distance],
            context[s_v],      context[s_p],       context[s_r]};
  }
};

struct TabulatePairs {
  static constexpr auto type = "tabulate_pairs";
  static constexpr auto summary =
      "Counts the pairs of a box of halos once, by classes of possible galaxies, so that "
      "expected_correlation "
      "can predict a two-point statistic for any occupation.";
  static constexpr int version = 2;

  Input<Catalog> halos{"halos", "Halos in a periodic box, as populate takes them"};
  OptionalInput<Catalog> particles{
      "particles",
      "Particles with a halo_id, for satellites to sit on; without them satellites follow an NFW profile"};
  TableBins bins;
  Option<bool> redshift_space{"redshift_space",
                              "Whether galaxies move along the line of sight by their velocity",
                              {.fallback = true}};
  Option<Axis> los{"los", "Line of sight", {.fallback = Axis::z}};
  Option<std::optional<std::vector<std::string>>> properties{
      "properties",
      "Up to three columns of the halos, besides mass, that occupations may depend on: concentration_rank "
      "for "
      "Acent and Asat, environment_rank for Bcent and Bsat"};
  HaloProperties columns;
  PlacementRanges placements;
  Option<std::optional<std::int64_t>> mass_bins{
      "mass_bins", "Number of classes in log mass; by default 16 to a decade", {.min = 1, .max = 1000}};
  Option<std::optional<std::int64_t>> property_bins{
      "property_bins",
      "Number of classes in each property; by default 4 for one property, and 2 for more",
      {.min = 1, .max = 100}};
  Option<std::int64_t> regions{
      "regions_per_side",
      "The box's sample variance is taken from the longest waves across this many regions along each side. "
      "The default gives 50 samples, and 15 gives 140; 0 leaves it out",
      {.fallback = 9, .min = 0, .max = 30}};
  Option<double> oversampling{
      "oversampling",
      "Factor on the number of possible galaxies. The table's noise falls about as its "
      "inverse, and the time rises up to its square",
      {.fallback = 1.0, .min = 1e-3, .max = 10}};
  FixedDraws draws;
  Citation paper{papers::tabulated_hod};

  models::TableSettings settings(const Context& context) const {
    const std::vector<std::string> names = context[properties].value_or(std::vector<std::string>());
    if (names.size() >= models::ClassFit::most_terms)
      throw BadInput("there are {} properties, but a table takes at most {}", names.size(),
                     models::ClassFit::most_terms - 1);
    for (const std::string& name : names) {
      if (std::ranges::count(names, name) > 1) throw BadInput(R"("properties" has "{}" twice)", name);
    }
    if (context[regions] == 1 || context[regions] == 2)
      throw BadInput(R"(so few regions resolve no wave; "regions_per_side" must be 0, or 3 or more)");
    return {.statistic = bins.chosen(context),
            .classes = {names, static_cast<std::size_t>(context[mass_bins].value_or(0)),
                        static_cast<std::size_t>(context[property_bins].value_or(names.size() == 1 ? 4 : 2))},
            .grid = {placements.read(context), context[redshift_space]},
            .los = context[los],
            .redshift_space = context[redshift_space],
            .regions_per_side = static_cast<std::size_t>(context[regions]),
            .oversampling = context[oversampling]};
  }

  void check(const Context& context) const { settings(context); }

  void check_scales(const Context& context, const models::TableSettings& chosen) const {
    const Catalog& catalog = context[halos];
    if (!catalog.box) {
      throw BadInput(
          R"(a table needs halos that fill a periodic box; if they do, give "box" where they are read, )"
          R"(and otherwise use "populate")");
    }
    const PairBins& edges = chosen.statistic.bins();
    models::require_within_half_box(catalog, edges, chosen.los,
                                    {context[bins.rp]  ? "rp"
                                     : context[bins.r] ? "r"
                                                       : "s",
                                     "pi"});
  }

  models::PairTable evaluate(const Context& context) const {
    const models::TableSettings chosen = settings(context);
    check_scales(context, chosen);
    const models::Hosts hosts(context[halos], context[particles]);
    const auto note = [&](const std::string& text) { context.note("{}", text); };
    std::ranges::for_each(hosts.notes, note);
    const auto progress = [&](double done) { context.progress("counting pairs", done); };
    return models::tabulate_pairs(hosts, columns.of(context, hosts), chosen, context[draws],
                                  {note, progress});
  }
};

COSMOLOOM_NODE(TabulatePairs);

}  // namespace cosmoloom::tabulation
