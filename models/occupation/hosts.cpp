#include "models/occupation/hosts.hpp"

#include "models/cosmology/parameters.hpp"
#include "models/halos/structure.hpp"
#include "models/occupation/columns.hpp"
#include "models/occupation/draws.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace cosmoloom::models {
namespace {

constexpr std::size_t block_size = 1 << 14;
constexpr double largest = std::numeric_limits<double>::max();

/// Positions, and velocities where they are wanted.
class Motions {
 public:
  Motions(const CheckedColumns& columns, bool moving)
      : positions_{columns.finite("x"), columns.finite("y"), columns.finite("z")} {
    if (moving) velocities_ = {columns.finite("vx"), columns.finite("vy"), columns.finite("vz")};
  }

  Motion operator[](std::size_t row) const {
    Motion motion{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      motion.position[axis] = positions_[axis][row];
      if (!velocities_[axis].empty()) motion.velocity[axis] = velocities_[axis][row];
    }
    return motion;
  }

 private:
  Vectors positions_, velocities_{};
};

/// The rows of the halos that have any mass, sorted by mass and id.
std::vector<std::size_t> rows_by_mass(const CheckedColumns& halos) {
  const auto masses = halos.finite("mass");
  const auto ids = halos.catalog.ids();
  std::vector<std::pair<double, std::size_t>> sorted;
  sorted.reserve(masses.size());
  for (std::size_t row = 0; row < masses.size(); ++row) {
    if (masses[row] < 0) halos.refuse(row, "mass", masses[row], "0 or more");
    if (masses[row] > 0) sorted.emplace_back(masses[row], row);
  }
  std::ranges::sort(sorted, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : ids[a.second] < ids[b.second];
  });
  // Even the largest halo of a dwarf-galaxy simulation is far heavier.
  if (!sorted.empty() && sorted.back().first < 1e6) {
    throw BadInput(
        "the heaviest halo has mass = {:.4g}, but masses must be in Msun/h, not their logarithm or in "
        "units of 1e10",
        sorted.back().first);
  }
  std::vector<std::size_t> rows(sorted.size());
  std::ranges::transform(sorted, rows.begin(), [](const auto& entry) { return entry.second; });
  return rows;
}

/// Each halo's radius, concentration and velocity dispersion: from its columns, or else from its mass.
class Structures {
 public:
  Structures(const CheckedColumns& halos, bool moving, std::vector<std::string>& notes)
      : halos_(halos),
        moving_(moving),
        definition_(halos.catalog.mass_definition.value_or(MassDefinition::m200m)),
        cosmology_(halos.catalog.cosmology.value_or(Cosmology())) {
    const Catalog& catalog = halos.catalog;
    const auto given = [&](std::string_view name, std::span<const double>& column, std::string_view instead) {
      if (catalog.has(name)) column = catalog.reals(name);
      if (!catalog.has(name)) notes.push_back(fmt::format("the halos have no \"{}\": {}", name, instead));
      return catalog.has(name);
    };
    constexpr std::array enclosed{"200 times the mean density", "200 times the critical density",
                                  "500 times the critical density",
                                  "the virial density of Bryan & Norman 1998",
                                  "200 times the mean density, as is usual for friends-of-friends groups"};
    const std::string_view assumed =
        catalog.mass_definition
            ? ""
            : R"(; this takes the masses as "200m", so if they are not, set "mass_definition" where they are read)";
    if (!given("radius", radii_,
               fmt::format("taking the radius that encloses {}{}",
                           enclosed[static_cast<std::size_t>(definition_)], assumed))) {
      overdensity_ = mean_overdensity(catalog);
    }
    if (!given("concentration", concentrations_,
               fmt::format("taking the relation to mass of Duffy et al. 2008{}",
                           catalog.has("radius") ? assumed : ""))) {
      redshift_ = needed_redshift(catalog, "deriving the halos' \"concentration\" from their mass");
    }
    if (moving && !given("sigma_v", dispersions_, "taking that of an isothermal sphere, sqrt(G M / 2 R)")) {
      redshift_ = needed_redshift(catalog, "deriving the halos' \"sigma_v\" from their mass");
    }
  }

  double radius(std::size_t row, double mass) const {
    if (radii_.empty()) return halo_radius(mass, overdensity_, cosmology_);
    // The largest clusters have a radius of 4 Mpc/h, so one beyond this is in kpc/h.
    return within(row, "radius", radii_[row], 1e-9, 20, "positive, and in Mpc/h (at most 20)");
  }
  double concentration(std::size_t row, double mass) const {
    return within(row, "concentration",
                  concentrations_.empty() ? halo_concentration(mass, definition_, cosmology_, redshift_)
                                          : concentrations_[row],
                  1e-3, max_concentration, "from 1e-3 to 1e6");
  }
  double sigma_v(std::size_t row, double mass, double radius) const {
    if (!moving_) return 0;
    if (dispersions_.empty()) return halo_velocity_dispersion(mass, radius, redshift_);
    return within(row, "sigma_v", dispersions_[row], 0, largest, "finite and 0 or more");
  }

 private:
  double within(std::size_t row, std::string_view name, double value, double least, double most,
                std::string_view rule) const {
    if (!(value >= least && value <= most)) halos_.refuse(row, name, value, rule);
    return value;
  }

  CheckedColumns halos_;
  bool moving_;
  MassDefinition definition_;
  Cosmology cosmology_;
  std::span<const double> radii_, concentrations_, dispersions_;
  double overdensity_ = 0, redshift_ = 0;
};

std::vector<Hosts::Run> runs_of(std::span<const double> masses) {
  constexpr double widest = 1.02;  // Heaviest over lightest
  std::vector<Hosts::Run> runs;
  for (std::size_t begin = 0; begin < masses.size(); begin = runs.back().end) {
    const auto rest = masses.subspan(begin, std::min(Hosts::longest_run, masses.size() - begin));
    const auto length =
        static_cast<std::size_t>(std::ranges::upper_bound(rest, rest[0] * widest) - rest.begin());
    runs.push_back({begin, begin + length, rest[0], rest[length - 1]});
  }
  return runs;
}

void add_members(Hosts& hosts, const Catalog& particles) {
  if (particles.box && particles.box != hosts.halos.box) {
    throw BadInput("the particles and the halos are not in the same box");
  }
  if (!particles.has("halo_id")) {
    throw BadInput("the particles have no column \"halo_id\", which gives the \"id\" of each one's halo");
  }
  const Motions motions({particles, "particle"}, hosts.has_velocities);
  const auto halo_ids = particles.integers("halo_id"), ids = particles.ids();

  std::vector<std::pair<std::int64_t, std::size_t>> places(hosts.centres.size());
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = {hosts.centres[i].id, i};
  std::ranges::sort(places);
  const std::size_t homeless = places.size();
  Buffer<std::size_t> host_of(particles.size());
  parallel_blocks(particles.size(), block_size, [&](Block block) {
    for (std::size_t row = block.begin; row < block.end; ++row) {
      const auto found = std::ranges::lower_bound(places, std::pair(halo_ids[row], std::size_t{0}));
      host_of[row] = found != places.end() && found->first == halo_ids[row] ? found->second : homeless;
    }
  });

  std::vector<std::size_t>& first = hosts.first_member;
  first.assign(homeless + 2, 0);
  for (const std::size_t host : host_of) ++first[host + 1];
  std::partial_sum(first.begin(), first.end(), first.begin());
  std::vector<std::size_t> rows(particles.size()), next = first;
  for (std::size_t row = 0; row < rows.size(); ++row) rows[next[host_of[row]]++] = row;
  first.pop_back();

  const std::size_t matched = first.back();
  if (matched == 0 && homeless > 0) throw BadInput("no particle's \"halo_id\" is the \"id\" of a halo");
  if (matched < rows.size()) {
    hosts.notes.push_back(fmt::format("{} of {} particles belong to none of the halos and are not used",
                                      rows.size() - matched, rows.size()));
  }
  hosts.members = Buffer<Motion>(matched);
  parallel_blocks(homeless, block_size, [&](Block block) {
    for (std::size_t host = block.begin; host < block.end; ++host) {
      std::ranges::sort(std::span(rows).subspan(first[host], first[host + 1] - first[host]), {},
                        [&](std::size_t row) { return ids[row]; });
    }
    for (std::size_t i = first[block.begin]; i < first[block.end]; ++i) hosts.members[i] = motions[rows[i]];
  });
  rows.resize(matched);
  hosts.member_rows = std::move(rows);
  hosts.particles = particles;
}

}  // namespace

Hosts::Hosts(const Catalog& halos, const Catalog* particles)
    : halos(halos), has_velocities(halos.has("vx") || halos.has("vy") || halos.has("vz")) {
  if (!has_velocities) notes.emplace_back("the halos have no velocities, so the galaxies have none");
  const CheckedColumns columns{halos, "halo"};
  rows = rows_by_mass(columns);
  const Motions motions(columns, has_velocities);
  const Structures structures(columns, has_velocities, notes);
  const auto mass_column = halos.reals("mass");
  const auto ids = halos.ids();

  keys = Buffer<std::uint64_t>(rows.size());
  masses = Buffer<double>(rows.size());
  centres = Buffer<Centre>(rows.size());
  profiles = Buffer<Profile>(rows.size());
  parallel_blocks(rows.size(), block_size, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const std::size_t row = rows[i];
      const double mass = mass_column[row], radius = structures.radius(row, mass);
      const double concentration = structures.concentration(row, mass);
      keys[i] = halo_key(ids[row]);
      masses[i] = mass;
      centres[i] = {motions[row], ids[row], structures.sigma_v(row, mass, radius)};
      profiles[i] = {radius / concentration, nfw_mass(concentration)};
    }
  });
  runs = runs_of(masses);
  if (particles != nullptr) add_members(*this, *particles);
}

std::size_t Hosts::bytes() const {
  return keys.size() * (sizeof(std::uint64_t) + sizeof(double) + sizeof(Centre) + sizeof(Profile)) +
         (rows.size() + first_member.size() + member_rows.size()) * sizeof(std::size_t) +
         members.size() * sizeof(Motion);
}

}  // namespace cosmoloom::models
