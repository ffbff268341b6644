#include "models/gravity/particle_mesh.hpp"

#include "models/cosmology/background.hpp"
#include "models/fields/cloud.hpp"
#include "models/fields/deposit.hpp"
#include "models/gravity/lpt.hpp"

#include <algorithm>
#include <ranges>

// The force F has ∇·F = -δ, and the momentum is p = a v. A Zel'dovich particle has x = q + D S, F = D S and
// p = G S with G = a² H f D, so a kick is Δp = F ΔG / D and a drift is Δx = p ΔD / G.

namespace cosmoloom::models {
namespace {

/// In cells. A cloud that sat right on a mesh point would answer a small move to the left and to the right
/// unequally, so the lattice starts between the points.
constexpr double mesh_offset = 0.5;

using Force = std::array<float, 3>;

/// The field whose gradient is the force.
Field potential(const Particles& particles, const Mesh& mesh) {
  const auto& [x, y, z] = particles.position;
  Modes modes = to_modes(deposit({x, y, z}, {}, mesh, Assignment::cic, mesh_offset));
  // The leading term of Hockney and Eastwood's optimal influence function: it undoes the deposit and the
  // interpolation on large scales, but does not amplify the aliases near the Nyquist frequency.
  const SeparableFilter<double> sharpen(mesh, [](double half_phase) {
    return std::pow(sinc(half_phase), 4) / std::pow(1 - 2 * std::pow(std::sin(half_phase), 2) / 3, 2);
  });
  for_each_wave(mesh, [&](const Wave& wave) {
    modes[wave.index] *= wave.index == 0 ? 0 : static_cast<float>(sharpen(wave) / wave.k_squared());
  });
  return to_field(std::move(modes));
}

/// The gradient by differences of fourth order.
void differentiate(const Field& field, Buffer<Force>& forces) {
  const Mesh& mesh = field.mesh;
  const std::array<std::size_t, 3> strides{mesh.shape[1] * mesh.shape[2], mesh.shape[2], 1};
  std::array<std::vector<std::array<std::ptrdiff_t, 4>>, 3> neighbours;  // Offsets to -2, -1, +1 and +2
  std::array<float, 3> scales{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto size = static_cast<std::ptrdiff_t>(mesh.shape[axis]),
               stride = static_cast<std::ptrdiff_t>(strides[axis]);
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      const auto offset = [&](std::ptrdiff_t by) { return ((i + by + 2 * size) % size - i) * stride; };
      neighbours[axis].push_back({offset(-2), offset(-1), offset(1), offset(2)});
    }
    scales[axis] = static_cast<float>(1 / (12 * mesh.spacing(axis)));
  }
  parallel_for(mesh.shape[0], [&](std::size_t i) {
    for (std::size_t j = 0; j < mesh.shape[1]; ++j) {
      for (std::size_t l = 0; l < mesh.shape[2]; ++l) {
        const std::size_t point = mesh.index(i, j, l);
        const auto slope = [&, here = &field.values[point]](std::size_t axis, std::size_t place) {
          const auto& to = neighbours[axis][place];
          return scales[axis] * (8 * (here[to[2]] - here[to[1]]) - (here[to[3]] - here[to[0]]));
        };
        forces[point] = {slope(0, i), slope(1, j), slope(2, l)};
      }
    }
  });
}

/// One pass over the particles: the velocity column becomes `keep` × itself + `kick` × F, and then moves the
/// particle by `drift` × itself.
struct Step {
  double keep, kick, drift;
};

void advance(Particles& particles, const Mesh& mesh, const Buffer<Force>& forces, Step step) {
  const std::array per_length{1 / mesh.spacing(0), 1 / mesh.spacing(1), 1 / mesh.spacing(2)};
  for_each_point(particles.position[0].size(), [&](std::size_t row) {
    const auto cloud = [&](std::size_t axis) {
      return Cloud<2>(particles.position[axis][row] * per_length[axis] + mesh_offset, mesh.shape[axis]);
    };
    const std::array<double, 3> force = interpolated(forces, mesh, cloud(0), cloud(1), cloud(2));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      double &position = particles.position[axis][row], &momentum = particles.velocity[axis][row];
      momentum = step.keep * momentum + step.kick * force[axis];
      position = wrap(position + step.drift * momentum, mesh.box[axis]);
    }
  });
}

/// Leapfrog, with the two half kicks that share a force made as one. The first step turns velocities into
/// momenta, and the last turns them back.
std::vector<Step> schedule(const Background& background, const Integration& integration) {
  struct Moment {
    double a, D, G;
  };
  const double first = 1 / (1 + integration.initial_redshift), last = 1 / (1 + integration.redshift);
  const auto at = [&](std::int64_t half_steps) {
    const double share =
        std::clamp(static_cast<double>(half_steps) / static_cast<double>(2 * integration.steps), 0.0, 1.0);
    const double a = std::lerp(first, last, share);
    const Growth growth = background.growth(1 / a - 1);
    return Moment{a, growth.factor, a * a * background.hubble(1 / a - 1) * growth.rate * growth.factor};
  };
  std::vector<Step> steps;
  for (std::int64_t n = 0; n <= integration.steps; ++n) {
    const Moment before = at(2 * n - 1), now = at(2 * n), after = at(2 * n + 1), next = at(2 * n + 2);
    steps.push_back({1, (after.G - before.G) / now.D, (next.D - now.D) / after.G});
  }
  steps.front().keep = first;
  steps.back() = {1 / last, steps.back().kick / last, 0};
  return steps;
}

Particles particles_of(const Catalog& earlier, const Field& linear) {
  const std::span<const std::int64_t> ids = earlier.ids();
  if (earlier.box != linear.mesh.box || !earlier.cosmology || earlier.cosmology != linear.cosmology ||
      !std::ranges::equal(ids,
                          std::views::iota(std::int64_t{0}, static_cast<std::int64_t>(linear.mesh.size())))) {
    throw BadInput(
        "\"start\" must have the box and cosmology of the linear field, and a particle for each of its "
        "points, "
        "in their order");
  }
  Particles particles;
  const auto copy_of = [](std::span<const double> column) {
    Buffer<double> copy(column.size());
    for_each_point(column.size(), [&](std::size_t row) { copy[row] = column[row]; });
    return copy;
  };
  for (std::size_t axis = 0; axis < 3; ++axis) {
    particles.position[axis] = copy_of(earlier.positions()[axis]);
    particles.velocity[axis] = copy_of(earlier.velocities()[axis]);
  }
  return particles;
}

}  // namespace

Catalog particle_mesh(const Field& linear, const Catalog* earlier, const Integration& integration,
                      FunctionRef<void(double)> progress) {
  const Mesh& mesh = integration.force_mesh;
  require_room_for_particles(linear.mesh, 5.0 * sizeof(float) * static_cast<double>(mesh.size()));
  Particles particles = earlier != nullptr ? particles_of(*earlier, linear)
                                           : displaced_lattice(linear, integration.initial_redshift, 2);
  const std::vector<Step> steps = schedule(Background(*linear.cosmology), integration);
  Buffer<Force> forces(mesh.size());
  for (std::size_t n = 0; n < steps.size(); ++n) {
    differentiate(potential(particles, mesh), forces);
    advance(particles, mesh, forces, steps[n]);
    progress(static_cast<double>(n + 1) / static_cast<double>(steps.size()));
  }
  forces = {};
  return std::move(particles).to_catalog(linear, integration.redshift);
}

}  // namespace cosmoloom::models
