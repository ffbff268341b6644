#include "models/halos/mock_halos.hpp"

#include "models/fields/mesh.hpp"
#include "models/halos/placement.hpp"
#include "models/halos/structure.hpp"

#include <cosmoloom/fourier.hpp>
#include <cosmoloom/memory.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// Of log10 c at a fixed mass, for any mass definition (Diemer & Kravtsov 2015).
constexpr double concentration_scatter = 0.16;

/// The modes, and while they are smoothed the sorted points, the displacements and three more.
constexpr double fields_in_memory = 8;

/// How many halos each bin holds.
std::vector<std::size_t> draw_counts(const HaloAbundance& abundance, const Mesh& mesh, const Random& random) {
  double expected = 0;
  for (const HaloAbundance::Bin& bin : abundance.bins) expected += bin.density * mesh.box.volume();
  // Most of a halo's bytes are its entries in the grids of neighbours.
  require_memory(expected * 400 + fields_in_memory * sizeof(float) * static_cast<double>(mesh.size()),
                 fmt::format("a box of about {:.2g} halos", expected));
  std::vector<std::size_t> counts;
  for (const HaloAbundance::Bin& bin : abundance.bins) {
    const std::int64_t count = poisson_quantile(bin.density * mesh.box.volume(), random.uniform(bin.number));
    counts.push_back(static_cast<std::size_t>(count));
  }
  return counts;
}

struct DrawnHalos {
  explicit DrawnHalos(std::size_t size) : placed(size), mass(size), concentration(size) {}

  Buffer<PlacedHalo> placed;
  Buffer<double> mass, concentration;
};

/// Gives the halos all but their positions and velocities.
DrawnHalos draw_structure(const HaloAbundance& abundance, std::span<const std::size_t> counts,
                          const Random& random) {
  std::vector<std::size_t> first_rows(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), first_rows.begin() + 1);
  DrawnHalos halos(first_rows.back());
  parallel_for(counts.size(), [&](std::size_t b) {
    const HaloAbundance::Bin& bin = abundance.bins[b];
    for (std::size_t i = 0; i < counts[b]; ++i) {
      const std::size_t row = first_rows[b] + i;
      const std::uint64_t id = (static_cast<std::uint64_t>(bin.number) << 32) + i;
      halos.mass[row] = bin.mass(random.uniform(id, 0));
      halos.concentration[row] =
          bin.concentration * std::pow(10, concentration_scatter * random.normals(id, 1)[0]);
      halos.placed[row] = {static_cast<std::int64_t>(id),
                           halo_radius(halos.mass[row], abundance.overdensity, abundance.cosmology)};
    }
  });
  return halos;
}

Catalog catalog_above(const DrawnHalos& halos, double min_mass) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < halos.mass.size(); ++row) {
    if (halos.mass[row] >= min_mass) rows.push_back(row);
  }
  Catalog catalog;
  const auto set = [&](const char* name, const auto& value) {
    Buffer<decltype(value(0))> column(rows.size());
    for_each_point(rows.size(), [&](std::size_t i) { column[i] = value(rows[i]); });
    catalog.set(name, std::move(column));
  };
  for (std::size_t axis = 0; axis < 3; ++axis) {
    set(std::array{"x", "y", "z"}[axis], [&](std::size_t row) { return halos.placed[row].position[axis]; });
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    set(std::array{"vx", "vy", "vz"}[axis],
        [&](std::size_t row) { return halos.placed[row].velocity[axis]; });
  }
  set("mass", [&](std::size_t row) { return halos.mass[row]; });
  set("radius", [&](std::size_t row) { return halos.placed[row].radius; });
  set("concentration", [&](std::size_t row) { return halos.concentration[row]; });
  set("id", [&](std::size_t row) { return halos.placed[row].id; });
  return catalog;
}

}  // namespace

Mesh mock_mesh(const Box& box, std::optional<std::int64_t> points) {
  // Multiples of 16 are quick to transform.
  const double usual = std::min(16 * std::ceil(std::ranges::max(box.sides) / 64), 512.0);
  return mesh_in(box, points.value_or(std::llround(usual)));
}

Catalog mock_halos(const Mesh& mesh, const HaloAbundance& abundance, const Random& random) {
  mesh.require_room_for(fields_in_memory);
  if (mesh.size() > std::size_t{1} << 32) {
    throw BadInput("the mesh has {} points, but mock halos can use at most 2^32", mesh.size());
  }
  // The lowest bin is placed whole and cut afterwards, since its halos exclude one another.
  const std::vector<std::size_t> counts = draw_counts(abundance, mesh, random.stream("counts"));
  DrawnHalos halos = draw_structure(abundance, counts, random.stream("halos"));
  {
    const Modes density = gaussian_modes(mesh, abundance.spectrum, random.stream("modes"));
    HaloPlacement placement(density, abundance, halos.placed, random.stream("places"));
    for (std::size_t b = 0; b < counts.size(); ++b) placement.place(abundance.bins[b], counts[b]);
  }
  Catalog catalog = catalog_above(halos, abundance.min_mass);
  catalog.box = mesh.box;
  catalog.redshift = abundance.spectrum.redshift;
  catalog.cosmology = abundance.cosmology;
  catalog.mass_definition = abundance.definition;
  return catalog;
}

}  // namespace cosmoloom::models
