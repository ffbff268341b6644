#include "models/gravity/lpt.hpp"

#include "models/cosmology/background.hpp"
#include "models/fields/mesh.hpp"
#include "models/gravity/linear_field.hpp"

#include <cosmoloom/memory.hpp>

namespace cosmoloom::models {
namespace {

/// Σ over i < j of φ_ii φ_jj - φ_ij², where ∇²φ = δ; that equals δ² / 3 - s² / 2.
Modes second_order_source(const Modes& density) {
  const Field tidal = tidal_squared(density),
              delta = to_field(filtered(density, [](const Wave&) { return 1.0F; }));
  return to_modes(field_of(density.mesh(), [&](std::size_t i) {
    return delta.values[i] * delta.values[i] / 3 - tidal.values[i] / 2;
  }));
}

/// -D2 / D² = (3/7) Ω_m(z)^(-1/143) (Bouchet et al. 1995).
double second_order_factor(const Cosmology& cosmology, double z) {
  const double matter =
      cosmology.Omega_m * std::pow(1 + z, 3) * std::pow(100 / Background(cosmology).hubble(z), 2);
  return 3.0 / 7 * std::pow(matter, -1.0 / 143);
}

/// Adds `size` × ψ to the positions and `speed` × ψ to the velocities, where ∇·ψ = -`source`.
void displace(Particles& particles, const Modes& source, double size, double speed) {
  const Mesh& mesh = source.mesh();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Field psi = to_field(filtered(source, [&](const Wave& wave) {
      const bool flat = wave.index == 0 || at_nyquist(mesh, wave);
      return std::complex<float>(0, flat ? 0 : static_cast<float>(wave.k[axis] / wave.k_squared()));
    }));
    for_each_point(mesh.size(), [&](std::size_t i) {
      particles.position[axis][i] = wrap(particles.position[axis][i] + size * psi.values[i], mesh.box[axis]);
      particles.velocity[axis][i] += speed * psi.values[i];
    });
  }
}

}  // namespace

Catalog Particles::to_catalog(const Field& linear, double redshift) && {
  Buffer<std::int64_t> ids(linear.mesh.size());
  for_each_point(ids.size(), [&](std::size_t i) { ids[i] = static_cast<std::int64_t>(i); });
  Catalog catalog;
  for (std::size_t axis = 0; axis < 3; ++axis)
    catalog.set(std::array{"x", "y", "z"}[axis], std::move(position[axis]));
  for (std::size_t axis = 0; axis < 3; ++axis)
    catalog.set(std::array{"vx", "vy", "vz"}[axis], std::move(velocity[axis]));
  catalog.set("id", std::move(ids));
  catalog.box = linear.mesh.box;
  catalog.redshift = redshift;
  catalog.cosmology = linear.cosmology;
  return catalog;
}

void require_room_for_particles(const Mesh& lattice, double more_bytes) {
  // Seven columns, the linear field and its modes.
  require_memory(
      (7.0 * sizeof(double) + 2 * sizeof(float)) * static_cast<double>(lattice.size()) + more_bytes,
      fmt::format("a simulation of {} x {} x {} particles{}", lattice.shape[0], lattice.shape[1],
                  lattice.shape[2], more_bytes > 0 ? " with its mesh" : ""));
}

Particles displaced_lattice(const Field& linear, double redshift, std::int64_t order) {
  const Mesh& mesh = linear.mesh;
  require_room_for_particles(mesh);
  const Modes density = linear_modes(linear, redshift);
  const auto source = order == 2 ? std::optional(second_order_source(density)) : std::nullopt;

  Particles particles;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    particles.position[axis] = Buffer<double>(mesh.size());
    particles.velocity[axis] = Buffer<double>(mesh.size());
  }
  for_each_point(mesh.size(), [&](std::size_t i) {
    const std::array<double, 3> start = position_of(mesh, i);
    for (std::size_t axis = 0; axis < 3; ++axis)
      particles.position[axis][i] = start[axis], particles.velocity[axis][i] = 0;
  });

  const Background background(*linear.cosmology);
  const double rate = background.growth(redshift).rate, per_length = background.velocity_per_length(redshift);
  displace(particles, density, 1, rate * per_length);
  if (source) {
    constexpr double step = 1e-4;  // In ln a
    const double factor = second_order_factor(*linear.cosmology, redshift);
    const double earlier = second_order_factor(*linear.cosmology, (1 + redshift) * std::exp(step) - 1);
    displace(particles, *source, factor, (2 * rate * factor + (factor - earlier) / step) * per_length);
  }
  return particles;
}

}  // namespace cosmoloom::models
