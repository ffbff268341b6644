#pragma once

#include "models/occupation/properties.hpp"

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/occupation.hpp>

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace cosmoloom::models {

enum class Sampling {
  poisson,   ///< A Poisson number of satellites for each halo
  binomial,  ///< One draw for each particle, as AbacusHOD makes
  stored,    ///< Likewise, with the random numbers in the catalogues
};

using PropertyPointer = std::shared_ptr<const Property>;
/// Gives `property_of`, which is slow and worth keeping from one call to the next.
using PropertySource = FunctionRef<PropertyPointer(Owner, std::string_view name)>;

/// Throws `BadInput` if the function for centrals or that for satellites is empty.
void require_functions(const Occupation& occupation);

/// What each of the particles' ranks is multiplied by.
inline std::array<double, 4> rank_factors(const GalaxyPlacement& placement) {
  return {placement.s, placement.s_v, placement.s_p, placement.s_r};
}

/// The rank for one of those factors. Throws `BadInput` if the halos have no particles.
PropertyPointer particle_rank(const Hosts& hosts, std::size_t index, PropertySource source);

/// The tracers to draw, with every column that they need. It borrows the hosts and the occupations.
struct Plan {
  struct Tracer {
    const Occupation* occupation;
    std::vector<PropertyPointer> properties{};
    /// The profile parameters that are not 0, with the particles' ranks that they multiply.
    std::vector<std::pair<double, PropertyPointer>> ranks{};

    double weight(std::size_t member) const {
      double sum = 1;
      for (const auto& [factor, rank] : ranks) sum += factor * rank->values[member];
      return sum;
    }
    /// No `weight` is above this.
    double most_weight() const;
  };

  /// Throws `BadInput` if the catalogues lack what the tracers or the sampling need.
  Plan(const Hosts& hosts, std::span<const Occupation* const> occupations, Sampling sampling,
       PropertySource source);

  const Hosts& hosts;
  Sampling sampling;
  std::vector<Tracer> tracers;

  // Each is null where it does not apply.
  PropertyPointer multiplicity, share, halo_random, particle_random;
  std::array<PropertyPointer, 3> velocity_draws;
};

}  // namespace cosmoloom::models
