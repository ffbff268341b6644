#include "population.hpp"

namespace cosmoloom::tracers {

Catalog Population::draw(const Context& context, std::span<const Occupation* const> occupations,
                         models::TracerColumn tracers) const {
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
  return models::populate({*hosts, occupations, context[sampling], property}, context[draws], tracers);
}

}  // namespace cosmoloom::tracers
