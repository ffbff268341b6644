#include "population.hpp"

#include <cosmoloom/reported_point.hpp>

#include <algorithm>

#include "models/occupation/census.hpp"
#include "models/occupation/completeness.hpp"
#include "models/occupation/expected_density.hpp"

namespace cosmoloom::tracers {

void Population::warn_of_missing_halos(const Context& context, const models::Plan& plan,
                                       const Catalog& galaxies) const {
  const std::optional<std::string_view> point = reported_point();
  if (!point) return;
  const auto end =
      context.prepare("light end", {halos}, [&](const Context&) { return models::light_end_of(plan.hosts); });
  for (std::size_t i = 0; i < plan.tracers.size(); ++i) {
    const models::Plan::Tracer& tracer = plan.tracers[i];
    const std::size_t count = plan.tracers.size() == 1 ? galaxies.size()
                                                       : std::ranges::count(galaxies.integers("tracer"),
                                                                            static_cast<std::int64_t>(i));
    const auto warning = models::missing_halos_warning(*end, *tracer.occupation,
                                                       models::light_end_properties(tracer.properties),
                                                       static_cast<double>(count));
    if (warning) context.warn("{}{}", *point, *warning);
  }
}

Population::Prepared Population::prepare(const Context& context,
                                         std::span<const Occupation* const> occupations) const {
  const auto hosts = context.prepare("hosts", {halos, particles}, [&](const Context& fixed) {
    models::Hosts prepared(fixed[halos], fixed[particles]);
    for (const std::string& note : prepared.notes) fixed.note("{}", note);
    return prepared;
  });
  const auto property = [&](models::Owner owner, std::string_view name) {
    const std::string label = fmt::format("{} {}", owner == models::Owner::halo ? "halo" : "particle", name);
    return context.prepare(label, {halos, particles, environment_radius}, [&](const Context& fixed) {
      models::Property prepared = models::property_of(*hosts, owner, name, fixed[environment_radius]);
      if (!prepared.note.empty()) fixed.note("{}", prepared.note);
      return prepared;
    });
  };
  return {hosts, models::Plan(*hosts, occupations, context[sampling], property)};
}

double Population::expected_density(const Context& context,
                                    std::span<const Occupation* const> occupations) const {
  return models::expected_density(prepare(context, occupations).plan);
}

Catalog Population::draw(const Context& context, std::span<const Occupation* const> occupations,
                         models::TracerColumn tracers) const {
  const Prepared prepared = prepare(context, occupations);
  try {
    Catalog galaxies = models::populate(prepared.plan, context[draws], tracers,
                                        context[host_columns].value_or(std::vector<std::string>()));
    warn_of_missing_halos(context, prepared.plan, galaxies);
    return galaxies;
  } catch (const models::TooManyGalaxies&) {
    if (reported_point()) throw;
    throw Impossible(models::too_many_galaxies);
  }
}

}  // namespace cosmoloom::tracers
