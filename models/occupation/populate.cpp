#include "models/occupation/populate.hpp"

#include "models/occupation/census.hpp"
#include "models/occupation/draws.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cosmoloom::models {
namespace {

constexpr std::size_t runs_per_task = 32;
/// Halos are fetched from memory this many galaxies before they are needed.
constexpr std::size_t lookahead = 16;

/// Index 0 is the central, which keeps its halo's id. Multiples of the golden ratio stay as far apart as any
/// can, so ids are distinct for up to 2²⁰ galaxies a halo while the halos' ids span less than 2⁴¹, and for up
/// to 2¹⁰ within 2⁵¹.
std::int64_t galaxy_id(std::int64_t halo_id, std::uint64_t index) {
  const std::uint64_t id = static_cast<std::uint64_t>(halo_id) + index * (golden_step / 2 | 1);
  return index == 0 ? halo_id : static_cast<std::int64_t>(id & std::numeric_limits<std::int64_t>::max());
}

class Galaxies {
 public:
  Galaxies(const Hosts& hosts, std::size_t size, TracerColumn tracers)
      : blank_(hosts.halos.without_columns()),
        moving_(hosts.has_velocities),
        labelled_(tracers == TracerColumn::with) {
    try {
      require_memory(static_cast<double>(size) * 10 * sizeof(double), "the galaxies");
    } catch (const BadInput& error) {
      throw TooManyGalaxies("{}", error.what());
    }
    for (Buffer<double>& column : reals_) column = Buffer<double>(size);
    for (std::size_t i = 0; i < integer_columns(); ++i) integers_[i] = Buffer<std::int64_t>(size);
  }

  void set(std::size_t row, const Motion& motion, std::int64_t halo_id, std::uint64_t index,
           std::size_t tracer) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double x = motion.position[axis];
      reals_[axis][row] = blank_.box ? wrap(x, (*blank_.box)[axis]) : x;
      reals_[3 + axis][row] = motion.velocity[axis];
    }
    integers_[0][row] = galaxy_id(halo_id, index);
    integers_[1][row] = halo_id;
    integers_[2][row] = index == 0 ? 1 : 0;
    if (labelled_) integers_[3][row] = static_cast<std::int64_t>(tracer);
  }

  Catalog finish() && {
    constexpr std::array real_names{"x", "y", "z", "vx", "vy", "vz"};
    constexpr std::array integer_names{"id", "halo_id", "is_central", "tracer"};
    Catalog catalog = blank_;
    for (std::size_t i = 0; i < (moving_ ? 6 : 3); ++i) catalog.set(real_names[i], std::move(reals_[i]));
    for (std::size_t i = 0; i < integer_columns(); ++i)
      catalog.set(integer_names[i], std::move(integers_[i]));
    return catalog;
  }

 private:
  std::size_t integer_columns() const { return labelled_ ? 4 : 3; }

  Catalog blank_;
  bool moving_, labelled_;
  std::array<Buffer<double>, 6> reals_;
  std::array<Buffer<std::int64_t>, 4> integers_;
};

/// Draws without replacement (Fisher and Yates), at a cost that does not grow with the size of the urn.
class Urn {
 public:
  /// Puts back what was drawn, and makes the items 0 to `size` - 1.
  void refill(std::size_t size) {
    for (std::size_t i = 0; i < drawn_; ++i) {
      if (items_[i] >= drawn_) items_[items_[i]] = items_[i];
      items_[i] = i;
    }
    while (items_.size() < size) items_.push_back(items_.size());
    size_ = size;
    drawn_ = 0;
  }

  bool empty() const { return drawn_ == size_; }

  /// The item that `draw` would give.
  std::size_t peek(double uniform) const { return items_[place(uniform)]; }

  std::size_t draw(double uniform) {
    std::swap(items_[drawn_], items_[place(uniform)]);
    return items_[drawn_++];
  }

 private:
  std::size_t place(double uniform) const {
    return drawn_ + static_cast<std::size_t>(uniform * static_cast<double>(size_ - drawn_));
  }

  std::vector<std::size_t> items_;
  std::size_t size_ = 0, drawn_ = 0;
};

/// Gives the galaxies of a census their positions and velocities.
class Placement {
 public:
  Placement(const Plan& plan, const Random& random)
      : plan_(plan),
        hosts_(plan.hosts),
        velocities_(random, "velocities"),
        radii_(random, "radii"),
        directions_(random, "directions"),
        particles_(random, "particles"),
        choices_(random, "choices") {}

  void centrals(std::span<const Census::Central> centrals, Galaxies& galaxies, std::size_t row) const {
    for (std::size_t i = 0; i < centrals.size(); ++i) {
      __builtin_prefetch(&hosts_.centres[centrals[std::min(i + lookahead, centrals.size() - 1)].halo]);
      const auto [halo, tracer] = centrals[i];
      galaxies.set(row + i, at_centre(halo, rules(tracer).alpha_c), hosts_.centres[halo].id, 0, tracer);
    }
  }

  void groups(std::span<const Census::Group> groups, Galaxies& galaxies, std::size_t row) const {
    Urn urn;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      const std::size_t coming = groups[std::min(i + lookahead / 4, groups.size() - 1)].halo;
      __builtin_prefetch(&hosts_.centres[coming]);
      __builtin_prefetch(&hosts_.profiles[coming]);
      const auto [halo, tracer, count] = groups[i];
      if (hosts_.particles && (i == 0 || groups[i - 1].halo != halo))
        urn.refill(hosts_.first_member[halo + 1] - hosts_.first_member[halo]);
      for (std::size_t satellite = 0; satellite < count; ++satellite) {
        // Tracers take turns, so that an index does not depend on how many satellites the others have.
        const std::size_t index = 1 + satellite * plan_.tracers.size() + tracer;
        const std::optional<std::size_t> member = pick_member(halo, tracer, index, urn);
        galaxies.set(row++, member ? on_particle(halo, tracer, *member) : on_profile(halo, tracer, index),
                     hosts_.centres[halo].id, index, tracer);
      }
    }
  }

  void riders(std::span<const Census::Rider> riders, Galaxies& galaxies, std::size_t row) const {
    for (std::size_t i = 0; i < riders.size(); ++i) {
      const Census::Rider& coming = riders[std::min(i + lookahead, riders.size() - 1)];
      __builtin_prefetch(&hosts_.centres[coming.halo]);
      __builtin_prefetch(&hosts_.members[coming.member].position);
      __builtin_prefetch(&hosts_.members[coming.member].velocity.back());
      const auto [halo, tracer, member] = riders[i];
      galaxies.set(row++, on_particle(halo, tracer, member), hosts_.centres[halo].id,
                   1 + member - hosts_.first_member[halo], tracer);
    }
  }

 private:
  const GalaxyPlacement& rules(std::size_t tracer) const {
    return plan_.tracers[tracer].occupation->placement;
  }

  /// The halo's own motion, plus a Gaussian velocity of `bias` times its dispersion.
  Motion stirred(const Hosts::Centre& centre, double bias, std::size_t index) const {
    const auto normals = deviates_.normals(velocities_.bits(halo_key(centre.id), index));
    Motion motion = centre.motion;
    for (std::size_t axis = 0; axis < 3; ++axis)
      motion.velocity[axis] += bias * centre.sigma_v * normals[axis];
    return motion;
  }

  Motion at_centre(std::size_t halo, double bias) const {
    const Hosts::Centre& centre = hosts_.centres[halo];
    if (bias == 0) return centre.motion;
    if (!plan_.velocity_draws[0]) return stirred(centre, bias, 0);
    Motion motion = centre.motion;
    for (std::size_t axis = 0; axis < 3; ++axis)
      motion.velocity[axis] += bias * plan_.velocity_draws[axis]->values[halo];
    return motion;
  }

  Motion on_profile(std::size_t halo, std::size_t tracer, std::size_t index) const {
    const GalaxyPlacement& rule = rules(tracer);
    const std::uint64_t key = halo_key(hosts_.centres[halo].id);
    const Hosts::Profile& profile = hosts_.profiles[halo];
    const double enclosed = to_uniform(radii_.bits(key, index));
    const bool exponential = rule.exp_frac > 0 && to_uniform(choices_.bits(key, index)) < rule.exp_frac;
    const double radius =
        deviates_.satellite_radius(profile.scale_radius, profile.nfw_mass, rule, enclosed, exponential);
    // Three normals point in any direction alike, and none of them is ever zero.
    const auto toward = deviates_.normals(directions_.bits(key, index));
    const double scale =
        radius / std::sqrt(toward[0] * toward[0] + toward[1] * toward[1] + toward[2] * toward[2]);
    Motion motion = stirred(hosts_.centres[halo], rule.alpha_s, index);
    for (std::size_t axis = 0; axis < 3; ++axis) motion.position[axis] += scale * toward[axis];
    return motion;
  }

  /// A free particle, chosen by rejection in proportion to its weight; none if no weight is left.
  std::optional<std::size_t> pick_member(std::size_t halo, std::size_t tracer, std::uint64_t index,
                                         Urn& urn) const {
    if (urn.empty()) return std::nullopt;
    const Plan::Tracer& weights = plan_.tracers[tracer];
    const std::uint64_t key = halo_key(hosts_.centres[halo].id);
    const std::size_t first = hosts_.first_member[halo];
    if (weights.ranks.empty()) return first + urn.draw(to_uniform(particles_.bits(key, index)));
    for (std::uint64_t attempt = 0; attempt < 256; ++attempt) {
      const double place = to_uniform(particles_.bits(key, index + (attempt << 32)));
      const double test = to_uniform(choices_.bits(key, index + ((attempt + 1) << 32)));
      if (test * weights.most_weight() < weights.weight(first + urn.peek(place)))
        return first + urn.draw(place);
    }
    return std::nullopt;
  }

  Motion on_particle(std::size_t halo, std::size_t tracer, std::size_t member) const {
    Motion motion = hosts_.members[member];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      // Written so that a bias of 1 leaves the particle's velocity exactly as it is.
      motion.velocity[axis] +=
          (rules(tracer).alpha_s - 1) * (motion.velocity[axis] - hosts_.centres[halo].motion.velocity[axis]);
    }
    return motion;
  }

  const Plan& plan_;
  const Hosts& hosts_;
  const Deviates& deviates_ = Deviates::tables();
  HaloStream velocities_, radii_, directions_, particles_, choices_;
};

void add_host_columns(Catalog& galaxies, const Hosts& hosts, std::span<const Census> parts,
                      std::span<const std::string> names) {
  Catalog carried;
  for (const std::string& name : names) {
    try {
      std::visit([&](const auto& items) { carried.set(name, items); }, hosts.halos.column(name).items);
    } catch (const BadInput& error) {
      throw BadInput(R"("host_columns" are taken from the halos, but {})", error.what());
    }
  }
  // In the order in which the galaxies were placed.
  std::vector<std::size_t> rows;
  rows.reserve(galaxies.size());
  for (const Census& part : parts) {
    for (const Census::Central& central : part.centrals) rows.push_back(hosts.rows[central.halo]);
  }
  for (const Census& part : parts) {
    for (const Census::Group& group : part.groups)
      rows.insert(rows.end(), group.satellites, hosts.rows[group.halo]);
    for (const Census::Rider& rider : part.riders) rows.push_back(hosts.rows[rider.halo]);
  }
  carried = carried.take(rows);
  for (const Column& column : carried.columns())
    std::visit([&](const auto& items) { galaxies.set("halo_" + column.name, items); }, column.items);
}

}  // namespace

Catalog populate(const Plan& plan, const Random& random, TracerColumn tracers,
                 std::span<const std::string> host_columns) {
  std::vector<Census> parts(block_count(plan.hosts.runs.size(), runs_per_task));
  parallel_blocks(plan.hosts.runs.size(), runs_per_task,
                  [&](Block block) { parts[block.index] = take_census(plan, block, random); });

  std::vector<std::size_t> first_central{0}, first_satellite{0};
  for (const Census& part : parts) {
    first_central.push_back(first_central.back() + part.centrals.size());
    first_satellite.push_back(first_satellite.back() + part.satellites);
  }
  const std::size_t centrals = first_central.back();
  Galaxies galaxies(plan.hosts, centrals + first_satellite.back(), tracers);
  const Placement place(plan, random);
  parallel_for(parts.size(), [&](std::size_t i) {
    place.centrals(parts[i].centrals, galaxies, first_central[i]);
    // A census has groups or riders, never both.
    place.groups(parts[i].groups, galaxies, centrals + first_satellite[i]);
    place.riders(parts[i].riders, galaxies, centrals + first_satellite[i]);
  });
  Catalog catalog = std::move(galaxies).finish();
  if (!host_columns.empty()) add_host_columns(catalog, plan.hosts, parts, host_columns);
  return catalog;
}

}  // namespace cosmoloom::models
