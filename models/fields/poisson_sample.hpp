#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>
#include <cosmoloom/random.hpp>

// Negative weights count as zero, and the others are scaled so that the expected number density, in (h/Mpc)³,
// is still `density`. Each cell or particle has its own draws, so a higher density only adds objects.

namespace cosmoloom::models {

struct PoissonSample {
  Catalog catalog;
  double clipped_share;  ///< Of the cells or particles
};

/// Points with the weight 1 + δ, uniform within the cell that is centred on each mesh point.
PoissonSample poisson_sample(const Field& contrast, double density, const Random& random);

/// Copies of the particles, by their column `weight` if they have one. The copies have new ids, the
/// particle's as `particle_id`, and all its other columns but the weight.
PoissonSample poisson_sample(const Catalog& particles, double density, const Random& random);

}  // namespace cosmoloom::models
