#pragma once

#include "models/occupation/plan.hpp"

namespace cosmoloom::models {

/// The mean number density of the galaxies in (h/Mpc)³, from a few halos at each mass: right to about 1%, or
/// a few with strong assembly bias. It is 0 if the halos have no box. Throws `Impossible` if the heaviest
/// halo would have too many satellites to draw.
double expected_density(const Plan& plan);

}  // namespace cosmoloom::models
