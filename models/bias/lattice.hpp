#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>

namespace cosmoloom::models {

enum class IdOrder { z_fastest, x_fastest };

/// How a simulation numbers the points of its initial lattice.
struct LatticeIds {
  std::int64_t first = 0;
  IdOrder order = IdOrder::z_fastest;
};

/// The `Mesh::index` of the point that each particle started from. Throws `BadInput` unless there is one
/// particle for each point, and the particles are still near their points.
Buffer<std::size_t> lattice_points(const Catalog& particles, const Mesh& lattice, LatticeIds numbering);

}  // namespace cosmoloom::models
