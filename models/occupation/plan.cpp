#include "models/occupation/plan.hpp"

#include "models/occupation/ranks.hpp"

#include <cmath>

namespace cosmoloom::models {

void require_functions(const Occupation& occupation) {
  if (occupation.centrals && occupation.satellites) return;
  throw BadInput("the occupation of \"{}\" lacks its function for centrals or for satellites",
                 occupation.tracer);
}

PropertyPointer particle_rank(const Hosts& hosts, std::size_t index, PropertySource source) {
  if (!hosts.particles) throw BadInput(R"(s, s_v, s_p and s_r weigh particles, so they need "particles")");
  return source(Owner::particle, particle_rank_names[index]);
}

double Plan::Tracer::most_weight() const {
  double sum = 1;
  for (const auto& rank : ranks) sum += 1.001 * std::abs(rank.first);
  return sum;
}

Plan::Plan(const Hosts& hosts, std::span<const Occupation* const> occupations, Sampling sampling,
           PropertySource source)
    : hosts(hosts), sampling(sampling) {
  if (sampling != Sampling::poisson && !hosts.particles) {
    throw BadInput(R"(this "sampling" draws for each particle, so it needs "particles")");
  }
  bool stirs_centrals = false;
  for (const Occupation* occupation : occupations) {
    require_functions(*occupation);
    Tracer& tracer = tracers.emplace_back(Tracer{occupation});
    for (const std::string& name : occupation->properties)
      tracer.properties.push_back(source(Owner::halo, name));
    const GalaxyPlacement& placement = occupation->placement;
    const std::array factors = rank_factors(placement);
    for (std::size_t i = 0; i < factors.size(); ++i) {
      if (factors[i] != 0) tracer.ranks.emplace_back(factors[i], particle_rank(hosts, i, source));
    }
    stirs_centrals |= placement.alpha_c != 0 && hosts.has_velocities;
  }

  if (hosts.halos.has("multiplicity")) multiplicity = source(Owner::halo, "multiplicity");
  if (sampling != Sampling::poisson && hosts.particles->has("share"))
    share = source(Owner::particle, "share");
  if (sampling != Sampling::stored) return;
  halo_random = source(Owner::halo, "random");
  particle_random = source(Owner::particle, "random");
  if (stirs_centrals) {
    velocity_draws = {source(Owner::halo, "velocity_draw_x"), source(Owner::halo, "velocity_draw_y"),
                      source(Owner::halo, "velocity_draw_z")};
  }
}

}  // namespace cosmoloom::models
