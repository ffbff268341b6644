#include <cosmoloom/plugin.hpp>
#include <cosmoloom/reported_point.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "halo_properties.hpp"
#include "models/tabulation/occupation_sums.hpp"

namespace cosmoloom::tabulation {

struct MeanOccupationNode {
  static constexpr auto type = "mean_occupation";
  static constexpr auto summary =
      "<N|M> of centrals and satellites. With halos it also gives the mean number_density, "
      "satellite_fraction, "
      "log_mean_halo_mass and linear_bias of the galaxies that populate would draw.";

  Inputs<Occupation> tracers{"tracers", "Occupations, in the order in which they choose, as in populate"};
  OptionalInput<Catalog> halos{"halos",
                               "Halos to average over; needed if an occupation depends on more than mass"};
  Option<std::optional<Scales>> mass{"mass",
                                     "Halo masses; by default one every 0.05 dex from 1e11 to 3.2e15",
                                     {.unit = "Msun/h", .min = 1e3}};
  HaloProperties columns;

  std::shared_ptr<const models::HaloClasses> classes_of(const Context& context) const {
    std::vector<std::string> names;
    for (const Occupation* tracer : context[tracers]) {
      std::ranges::copy_if(tracer->properties, std::back_inserter(names),
                           [&](const std::string& name) { return std::ranges::count(names, name) == 0; });
    }
    if (context[halos] == nullptr) {
      if (!names.empty())
        throw BadInput(R"(an occupation depends on the halos' "{}", so "halos" are needed)", names[0]);
      return std::make_shared<const models::HaloClasses>();
    }
    const std::string label = fmt::format("classes {}", fmt::join(names, "\n"));
    return context.prepare(label, {halos, columns.environment_radius}, [&](const Context& fixed) {
      const models::Hosts hosts(*fixed[halos], nullptr);
      models::ClassifiedHalos classified(hosts, {names}, columns.of(fixed, hosts));
      if (!classified.note.empty()) fixed.note("{}", classified.note);
      return std::move(classified.classes);
    });
  }

  Summary curves(const Context& context, const models::HaloClasses& classes,
                 models::Tracers occupations) const {
    SummaryAxis masses{.name = "mass", .unit = "Msun/h"};
    for (int step = 0; step <= 90 && !context[mass]; ++step)
      masses.values.push_back(std::pow(10, 11 + 0.05 * step));
    if (context[mass]) masses.values = context[mass]->values;
    const std::size_t size = masses.values.size();
    Summary result{
        .statistic = type, .values = std::vector<double>(occupations.size() * 3 * size), .realisations = 0};
    const std::vector<MeanOccupation> means = models::occupation_at(masses.values, classes, occupations);
    for (std::size_t i = 0; i < means.size(); ++i) {
      double* value = &result.values[i / size * 3 * size + i % size];
      value[0] = means[i].centrals;
      value[size] = means[i].satellites;
      value[2 * size] = means[i].centrals + means[i].satellites;
    }
    if (occupations.size() > 1) {
      std::vector<std::string>& labels = result.axes.emplace_back(SummaryAxis{"tracer"}).labels;
      for (const Occupation* tracer : occupations)
        labels.push_back(fmt::format("{} ({})", tracer->tracer, labels.size()));
    }
    result.axes.push_back({.name = "galaxies", .labels = {"centrals", "satellites", "all"}});
    result.axes.push_back(std::move(masses));
    return result;
  }

  Summary evaluate(const Context& context) const {
    const std::vector<const Occupation*> occupations = context[tracers];
    const std::shared_ptr<const models::HaloClasses> classes = classes_of(context);
    Summary result = curves(context, *classes, occupations);
    if (context[halos] == nullptr) return result;

    std::vector<std::size_t> all(occupations.size());
    std::iota(all.begin(), all.end(), std::size_t{0});
    const models::GalaxyCensus census(*classes, {*classes, occupations}, all);
    census.describe(result.extras);
    if (const std::optional<Box>& box = context[halos]->box)
      result.number_density = census.galaxies / box->volume();
    if (const std::optional<std::string_view> point = reported_point()) {
      for (const std::string& warning : models::missing_halos_warnings(*classes, occupations))
        context.warn("{}{}", *point, warning);
    }
    return result;
  }
};

COSMOLOOM_NODE(MeanOccupationNode);

}  // namespace cosmoloom::tabulation
