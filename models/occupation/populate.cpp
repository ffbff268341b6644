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
  Galaxies(const Hosts& hosts, std::size_t size) : blank_(hosts.blank), moving_(hosts.has_velocities) {
    require_memory(static_cast<double>(size) * 9 * sizeof(double), "the galaxies");
    for (Buffer<double>& column : reals_) column = Buffer<double>(size);
    for (Buffer<std::int64_t>& column : integers_) column = Buffer<std::int64_t>(size);
  }

  void set(std::size_t row, const Motion& motion, std::int64_t halo_id, std::uint64_t index) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double x = motion.position[axis];
      reals_[axis][row] = blank_.box ? wrap(x, (*blank_.box)[axis]) : x;
      reals_[3 + axis][row] = motion.velocity[axis];
    }
    integers_[0][row] = galaxy_id(halo_id, index);
    integers_[1][row] = halo_id;
    integers_[2][row] = index == 0 ? 1 : 0;
  }

  Catalog finish() && {
    constexpr std::array real_names{"x", "y", "z", "vx", "vy", "vz"};
    constexpr std::array integer_names{"id", "halo_id", "is_central"};
    Catalog catalog = blank_;
    for (std::size_t i = 0; i < (moving_ ? 6 : 3); ++i) catalog.set(real_names[i], std::move(reals_[i]));
    for (std::size_t i = 0; i < 3; ++i) catalog.set(integer_names[i], std::move(integers_[i]));
    return catalog;
  }

 private:
  Catalog blank_;
  bool moving_;
  std::array<Buffer<double>, 6> reals_;
  std::array<Buffer<std::int64_t>, 3> integers_;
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

  std::size_t draw(double uniform) {
    std::swap(items_[drawn_],
              items_[drawn_ + static_cast<std::size_t>(uniform * static_cast<double>(size_ - drawn_))]);
    return items_[drawn_++];
  }

 private:
  std::vector<std::size_t> items_;
  std::size_t size_ = 0, drawn_ = 0;
};

/// Gives the galaxies of a census their positions and velocities.
class Placement {
 public:
  Placement(const Hosts& hosts, VelocityBias bias, const Random& random)
      : hosts_(hosts),
        bias_(bias),
        velocities_(random, "velocities"),
        radii_(random, "radii"),
        directions_(random, "directions"),
        particles_(random, "particles") {}

  void centrals(std::span<const std::size_t> halos, Galaxies& galaxies, std::size_t row) const {
    for (std::size_t i = 0; i < halos.size(); ++i) {
      __builtin_prefetch(&hosts_.centres[halos[std::min(i + lookahead, halos.size() - 1)]]);
      const Hosts::Centre& centre = hosts_.centres[halos[i]];
      const Motion motion = bias_.centrals == 0 ? centre.motion : stirred(centre, bias_.centrals, 0);
      galaxies.set(row + i, motion, centre.id, 0);
    }
  }

  void satellites(std::span<const Census::Group> groups, Galaxies& galaxies, std::size_t row) const {
    Urn urn;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      const std::size_t coming = groups[std::min(i + lookahead / 4, groups.size() - 1)].halo;
      __builtin_prefetch(&hosts_.centres[coming]);
      __builtin_prefetch(&hosts_.profiles[coming]);
      const auto [halo, count] = groups[i];
      const Hosts::Centre& centre = hosts_.centres[halo];
      if (!hosts_.first_member.empty()) urn.refill(hosts_.first_member[halo + 1] - hosts_.first_member[halo]);
      for (std::size_t index = 1; index <= count; ++index) {
        galaxies.set(row++, urn.empty() ? on_profile(halo, index) : on_particle(halo, index, urn), centre.id,
                     index);
      }
    }
  }

 private:
  /// The halo's own motion, plus a Gaussian velocity of `bias` times its dispersion.
  Motion stirred(const Hosts::Centre& centre, double bias, std::size_t index) const {
    const auto normals = deviates_.normals(velocities_.bits(halo_key(centre.id), index));
    Motion motion = centre.motion;
    for (std::size_t axis = 0; axis < 3; ++axis)
      motion.velocity[axis] += bias * centre.sigma_v * normals[axis];
    return motion;
  }

  Motion on_profile(std::size_t halo, std::size_t index) const {
    const std::uint64_t key = halo_key(hosts_.centres[halo].id);
    const Hosts::Profile& profile = hosts_.profiles[halo];
    const double radius =
        profile.scale_radius * deviates_.nfw_radius(to_uniform(radii_.bits(key, index)) * profile.nfw_mass);
    // Three normals point in any direction alike, and none of them is ever zero.
    const auto toward = deviates_.normals(directions_.bits(key, index));
    const double scale =
        radius / std::sqrt(toward[0] * toward[0] + toward[1] * toward[1] + toward[2] * toward[2]);
    Motion motion = stirred(hosts_.centres[halo], bias_.satellites, index);
    for (std::size_t axis = 0; axis < 3; ++axis) motion.position[axis] += scale * toward[axis];
    return motion;
  }

  Motion on_particle(std::size_t halo, std::size_t index, Urn& urn) const {
    const Hosts::Centre& centre = hosts_.centres[halo];
    const std::size_t member = urn.draw(to_uniform(particles_.bits(halo_key(centre.id), index)));
    Motion motion = hosts_.members[hosts_.first_member[halo] + member];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      // Written so that a bias of 1 leaves the particle's velocity exactly as it is.
      motion.velocity[axis] +=
          (bias_.satellites - 1) * (motion.velocity[axis] - centre.motion.velocity[axis]);
    }
    return motion;
  }

  const Hosts& hosts_;
  const Deviates& deviates_ = Deviates::tables();
  VelocityBias bias_;
  HaloStream velocities_, radii_, directions_, particles_;
};

}  // namespace

Catalog populate(const Hosts& hosts, const LrgModel& model, VelocityBias bias, const Random& random) {
  std::vector<Census> parts(block_count(hosts.runs.size(), runs_per_task));
  parallel_blocks(hosts.runs.size(), runs_per_task, [&](Block block) {
    parts[block.index] = take_census(
        hosts, std::span(hosts.runs).subspan(block.begin, block.end - block.begin), model, random);
  });

  std::vector<std::size_t> first_central{0}, first_satellite{0};
  for (const Census& part : parts) {
    first_central.push_back(first_central.back() + part.centrals.size());
    first_satellite.push_back(first_satellite.back() + part.satellites);
  }
  const std::size_t centrals = first_central.back();
  Galaxies galaxies(hosts, centrals + first_satellite.back());
  const Placement place(hosts, bias, random);
  parallel_for(parts.size(), [&](std::size_t i) {
    place.centrals(parts[i].centrals, galaxies, first_central[i]);
    place.satellites(parts[i].groups, galaxies, centrals + first_satellite[i]);
  });
  return std::move(galaxies).finish();
}

}  // namespace cosmoloom::models
