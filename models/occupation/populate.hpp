#pragma once

#include "models/occupation/plan.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/random.hpp>

namespace cosmoloom::models {

/// Whether galaxies get the column `tracer`: the place of their occupation in the plan.
enum class TracerColumn { without, with };

/// Galaxies, as the columns `x y z vx vy vz id halo_id is_central`, with the centrals first. Each of
/// the halos' `host_columns` is added with "halo_" before its name.
///
/// A Poisson number of satellites take distinct particles of their halo at random while there are any, and
/// otherwise follow its NFW profile. Every draw is keyed by the halo's id and the satellite's index.
Catalog populate(const Plan& plan, const Random& random, TracerColumn tracers = TracerColumn::without,
                 std::span<const std::string> host_columns = {});

}  // namespace cosmoloom::models
