#include "models/occupation/expected_density.hpp"

#include <algorithm>

#include "models/occupation/census.hpp"

namespace cosmoloom::models {

double expected_density(const Plan& plan) {
  const Hosts& hosts = plan.hosts;
  if (!hosts.halos.box) return 0;
  const bool by_mass_alone =
      !plan.multiplicity &&
      std::ranges::all_of(plan.tracers, [](const Plan::Tracer& tracer) { return tracer.properties.empty(); });
  std::vector<double> properties;
  const auto galaxies_in = [&](std::size_t halo) {
    const double multiplicity = plan.multiplicity ? plan.multiplicity->values[halo] : 1;
    double centrals = 0, satellites = 0;
    for (const Plan::Tracer& tracer : plan.tracers) {
      properties.clear();
      for (const PropertyPointer& property : tracer.properties) properties.push_back(property->values[halo]);
      const Host host{hosts.masses[halo], properties};
      centrals += tracer.occupation->centrals(host);
      satellites += tracer.occupation->satellites(host, {});
    }
    if (satellites > max_mean_satellites) throw Impossible(too_many_galaxies);
    return std::min(1.0, multiplicity * centrals) + multiplicity * satellites;
  };
  double galaxies = 0;
  for (const Hosts::Run& run : hosts.runs) {
    const std::size_t size = run.end - run.begin, taken = std::min<std::size_t>(size, by_mass_alone ? 1 : 8);
    for (std::size_t i = 0; i < taken; ++i)
      galaxies += galaxies_in(run.begin + (2 * i + 1) * size / (2 * taken)) * static_cast<double>(size) /
                  static_cast<double>(taken);
  }
  return galaxies / hosts.halos.box->volume();
}

}  // namespace cosmoloom::models
