#pragma once

#include "models/occupation/hosts.hpp"
#include "models/occupation/lrg.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/random.hpp>

namespace cosmoloom::models {

/// A galaxy's velocity relative to its halo, over that of the halo's matter.
struct VelocityBias {
  double centrals = 0, satellites = 1;
};

/// Galaxies, as the columns `x y z vx vy vz id halo_id is_central`, with the centrals first.
///
/// Satellites take distinct particles of their halo at random while there are any, and otherwise follow its
/// NFW profile. Every draw is keyed by the halo's id and the satellite's index.
Catalog populate(const Hosts& hosts, const LrgModel& model, VelocityBias bias, const Random& random);

}  // namespace cosmoloom::models
