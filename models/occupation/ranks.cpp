#include "models/occupation/ranks.hpp"

#include "models/cosmology/parameters.hpp"
#include "models/halos/nfw.hpp"
#include "models/halos/structure.hpp"
#include "models/occupation/columns.hpp"

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// Values, each with the index at which its rank is wanted.
using Contest = std::vector<std::pair<double, std::size_t>>;

/// Writes ranks from -width / 2 to width / 2.
void write_ranks(Contest& entries, double width, std::span<double> ranks) {
  if (entries.size() < 2) return;
  std::ranges::sort(entries);
  for (std::size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
    while (end < entries.size() && entries[end].first == entries[begin].first) ++end;
    const double share = static_cast<double>(begin + end - 1) / static_cast<double>(2 * (entries.size() - 1));
    for (std::size_t i = begin; i < end; ++i) ranks[entries[i].second] = width * (share - 0.5);
  }
}

/// A particle's motion about its halo's centre.
struct Orbit {
  Orbit(const Motion& particle, const Motion& halo, const std::optional<Box>& box) {
    double distance2 = 0, outward = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      double offset = particle.position[axis] - halo.position[axis];
      if (box) offset = std::remainder(offset, (*box)[axis]);
      const double velocity = particle.velocity[axis] - halo.velocity[axis];
      distance2 += offset * offset;
      speed2 += velocity * velocity;
      outward += offset * velocity;
    }
    distance = std::sqrt(distance2);
    radial = distance > 0 ? outward / distance : 0;
  }

  /// The square of the closest approach in an NFW potential, as AbacusHOD estimates it for a halo of `mass`
  /// Msun. It takes the distance in kpc/h but the scale radius in Mpc/h; that is kept, so that values of s_p
  /// mean the same in both codes.
  double pericentre2(double mass, const Hosts::Profile& profile) const {
    const double r = 1000 * distance, y = r / profile.scale_radius, tangential2 = speed2 - radial * radial;
    const double depth = 2 * 6.67e-11 * 2e30 * mass / (3.086e25 * r * profile.nfw_mass);
    double ratio2 = tangential2 / speed2;
    for (int step = 0; step < 20; ++step) {
      const double ratio = std::sqrt(ratio2);
      ratio2 = tangential2 / (speed2 + depth * (std::log1p(y * ratio) / ratio - std::log1p(y)));
    }
    return r * r * (std::isnan(ratio2) ? 1 : ratio2);
  }

  double distance, speed2 = 0, radial;
};

std::vector<double> halo_radii(const CheckedColumns& halos, std::span<const double> masses) {
  if (halos.catalog.has("radius")) {
    const auto given = halos.finite("radius");
    return {given.begin(), given.end()};
  }
  const double overdensity = mean_overdensity(halos.catalog);
  std::vector<double> radii(masses.size());
  std::ranges::transform(masses, radii.begin(), [&](double mass) {
    return halo_radius(mass, overdensity, *halos.catalog.cosmology);
  });
  return radii;
}

}  // namespace

std::vector<double> rank_in_mass_bins(std::span<const double> values, std::span<const double> masses) {
  constexpr double lowest = 11, highest = 15.5, bin_count = 100;
  std::vector<Contest> bins(static_cast<std::size_t>(bin_count));
  for (std::size_t row = 0; row < masses.size(); ++row) {
    const double place = (std::log10(masses[row]) - lowest) / (highest - lowest) * bin_count;
    if (place > 0 && place < bin_count) bins[static_cast<std::size_t>(place)].emplace_back(values[row], row);
  }
  std::vector<double> ranks(masses.size());
  parallel_for(bins.size(), [&](std::size_t bin) { write_ranks(bins[bin], 1, ranks); });
  return ranks;
}

std::vector<double> environment_masses(const Catalog& halos, double radius) {
  if (halos.box && radius > std::ranges::min(halos.box->sides) / 2) {
    throw BadInput("environment_radius is {} Mpc/h, more than half the box ({} Mpc/h)", radius,
                   std::ranges::min(halos.box->sides) / 2);
  }
  const CheckedColumns columns{halos, "halo"};
  const auto masses = columns.finite("mass");
  const std::vector<double> inner = halo_radii(columns, masses);
  std::vector<double> sums(halos.size());
  if (sums.empty()) return sums;
  const CellGrid grid(halos.positions(), halos.box, {.keep_rows = true});
  const auto x = grid.coordinates(0), y = grid.coordinates(1), z = grid.coordinates(2);

  // Sums of whole quanta are exact, so they do not depend on the order of the rows.
  const double quantum = std::max(std::ranges::max(masses), 1.0) * 0x1p-40;
  Buffer<std::int64_t> quanta(grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i) quanta[i] = std::llround(masses[grid.rows()[i]] / quantum);

  parallel_blocks(grid.size(), 1 << 12, [&](Block block) {
    std::vector<GridRun> runs;
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const std::size_t row = grid.rows()[i];
      const double inner2 = inner[row] * inner[row], outer2 = radius * radius;
      grid.find_runs(
          {{x[i] - radius, y[i] - radius, z[i] - radius}, {x[i] + radius, y[i] + radius, z[i] + radius}},
          runs);
      std::int64_t sum = 0;
      for (const GridRun& run : runs) {
        for (std::size_t j = run.begin; j < run.end; ++j) {
          const double dx = x[j] + run.shift[0] - x[i], dy = y[j] + run.shift[1] - y[i],
                       dz = z[j] + run.shift[2] - z[i], distance2 = dx * dx + dy * dy + dz * dz;
          sum += distance2 > inner2 && distance2 <= outer2 ? quanta[j] : 0;
        }
      }
      sums[row] = static_cast<double>(sum) * quantum;
    }
  });
  return sums;
}

std::vector<double> member_ranks(const Hosts& hosts, std::string_view name) {
  const auto kind = std::ranges::find(particle_rank_names, name) - particle_rank_names.begin();
  const std::string user = fmt::format("computing the particles' \"{}\"", name);
  if (kind != 0 && !hosts.has_velocities)
    throw BadInput("{} needs velocities, and the halos have none", user);
  const double h = kind == 2 ? needed(needed_cosmology(hosts.halos, user).h, "h", user) : 1;

  // AbacusHOD takes CompaSO's r25 for the scale radius.
  const bool compaso = kind == 2 && hosts.halos.has("r25_L2com") && hosts.halos.has("radius");
  const auto r25 = compaso ? hosts.halos.reals("r25_L2com") : std::span<const double>(),
             r98 = compaso ? hosts.halos.reals("radius") : r25;
  const auto profile_of = [&](std::size_t halo) {
    const std::size_t row = hosts.rows[halo];
    return compaso ? Hosts::Profile{r25[row], nfw_mass(r98[row] / r25[row])} : hosts.profiles[halo];
  };

  std::vector<double> ranks(hosts.members.size());
  parallel_blocks(hosts.centres.size(), 1 << 10, [&](Block block) {
    Contest entries;
    for (std::size_t halo = block.begin; halo < block.end; ++halo) {
      entries.clear();
      const Hosts::Profile profile = profile_of(halo);
      for (std::size_t i = hosts.first_member[halo]; i < hosts.first_member[halo + 1]; ++i) {
        const Orbit orbit(hosts.members[i], hosts.centres[halo].motion, hosts.halos.box);
        const double pericentre2 = kind == 2 ? orbit.pericentre2(hosts.masses[halo] / h, profile) : 0;
        entries.emplace_back(std::array{orbit.distance, orbit.speed2, pericentre2, orbit.radial}[kind], i);
      }
      write_ranks(entries, 2, ranks);
    }
  });
  return ranks;
}

}  // namespace cosmoloom::models
