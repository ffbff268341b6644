#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>

namespace cosmoloom::models {

/// One particle for each point of a linear field, in the order of `Mesh::index`.
struct Particles {
  std::array<Buffer<double>, 3> position;  ///< Mpc/h, within the box
  std::array<Buffer<double>, 3> velocity;  ///< Peculiar, km/s

  /// The columns `x y z vx vy vz id`, where the id is the particle's place on the lattice.
  Catalog to_catalog(const Field& linear, double redshift) &&;
};

/// Throws `BadInput`, giving the size, unless a lattice's particles and `more_bytes` fit in memory.
void require_room_for_particles(const Mesh& lattice, double more_bytes = 0);

/// Lagrangian perturbation theory of `order` 1 (Zel'dovich) or 2.
Particles displaced_lattice(const Field& linear, double redshift, std::int64_t order);

}  // namespace cosmoloom::models
