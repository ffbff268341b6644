#pragma once

#include "models/halos/abundance.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>
#include <cosmoloom/random.hpp>

#include <optional>

namespace cosmoloom::models {

/// A mesh of nearly cubic cells with `points` along the longest side. By default they are at most 4 Mpc/h
/// apart, as far as 512 points allow.
Mesh mock_mesh(const Box& box, std::optional<std::int64_t> points);

/// Halos above `min_mass` at the spectrum's redshift, the heaviest bins first, as the columns
/// `x y z vx vy vz mass radius concentration id`. Their numbers follow the mass function, and `HaloPlacement`
/// puts them in a Gaussian field from the stream "modes".
Catalog mock_halos(const Mesh& mesh, const HaloAbundance& abundance, const Random& random);

}  // namespace cosmoloom::models
