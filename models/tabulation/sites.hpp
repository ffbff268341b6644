#pragma once

#include "models/occupation/draws.hpp"
#include "models/occupation/plan.hpp"
#include "models/tabulation/placement_grid.hpp"

#include <array>
#include <vector>

// A site is a place where a galaxy could be. Coordinates here are turned so that the line of sight is the
// last, and are in redshift space if the table is.

namespace cosmoloom::models {

enum class GalaxyKind { central, satellite };

struct Site {
  static constexpr std::size_t off_particles = SIZE_MAX;

  std::array<double, 3> offset;  ///< From the halo's centre
  double weight = 1;             ///< On average 1
  std::size_t particle = off_particles;
};

/// Spreads the sites of a halo as `populate` spreads its galaxies, but more evenly than at random: the
/// velocities are stratified, and the other draws follow a randomly shifted Kronecker sequence. Every
/// placement gets the same draws, so that interpolation between them is smooth.
class SiteSampler {
 public:
  /// `per_velocity` is the shift along `los` in Mpc/h per km/s; 0 for real space.
  SiteSampler(const Hosts& hosts, const PlacementGrid& grid, PropertySource source, Axis los,
              double per_velocity);

  const Hosts& hosts() const { return hosts_; }
  const Box& box() const { return box_; }
  Axis los() const { return static_cast<Axis>(axes_[2]); }
  std::array<double, 3> centre(std::size_t halo) const;
  std::size_t particles(std::size_t halo) const {
    return hosts_.particles ? hosts_.first_member[halo + 1] - hosts_.first_member[halo] : 0;
  }

  /// How many sites `draw` makes when asked for `wanted`: fewer where those are all that there are.
  std::size_t count(GalaxyKind kind, std::size_t halo, const GalaxyPlacement& placement,
                    std::size_t wanted) const;
  /// Replaces `sites`. Satellites are on the halo's particles if it has any.
  void draw(GalaxyKind kind, std::size_t halo, const GalaxyPlacement& placement, std::size_t wanted,
            const HaloStream& stream, std::vector<Site>& sites) const;
  /// Likewise, for satellites that find no particle.
  void draw_on_profile(std::size_t halo, const GalaxyPlacement& placement, std::size_t count,
                       const HaloStream& stream, std::vector<Site>& sites) const;

 private:
  void draw_on_particles(std::size_t halo, const GalaxyPlacement& placement, std::size_t count,
                         const HaloStream& stream, std::vector<Site>& sites) const;
  double shift(std::size_t halo, const HaloStream& stream, std::size_t index) const {
    return to_uniform(stream.bits(hosts_.keys[halo], index));
  }

  const Hosts& hosts_;
  const Deviates& deviates_ = Deviates::tables();
  std::array<std::size_t, 3> axes_;
  Box box_{};
  double per_velocity_;
  std::array<PropertyPointer, 4> ranks_;  ///< Null where no placement needs them
  std::vector<std::size_t>
      by_velocity_;  ///< Each halo's members, in order of velocity along the line of sight
};

}  // namespace cosmoloom::models
