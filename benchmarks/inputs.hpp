#pragma once

#include <cosmoloom/catalog.hpp>

namespace cosmoloom::benchmarks {

// Each gives points in random order in a periodic cube, the same on every run.

/// Like a galaxy sample in redshift space: centrals from a lognormal field, and 13% satellites around them,
/// spread along z as fingers of god.
Catalog clustered_points(std::size_t size, double side);

Catalog uniform_points(std::size_t size, double side);

/// Half uniform, and half in five Gaussian clumps of width 3 Mpc/h.
Catalog clumped_points(std::size_t size, double side);

}  // namespace cosmoloom::benchmarks
