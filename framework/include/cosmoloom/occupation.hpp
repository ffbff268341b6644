#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// What an occupation function is told about a halo.
struct Host {
  double mass;                           ///< Msun/h
  std::span<const double> properties{};  ///< In the order of `Occupation::properties`
};

/// Mean numbers of galaxies in a halo.
struct MeanOccupation {
  double centrals, satellites;
};

struct OccupationBounds {
  MeanOccupation least, most;
};

/// Where galaxies sit in their halo and how they move. The defaults follow the halo's matter.
struct GalaxyPlacement {
  /// Velocities relative to the halo, over those of its matter: of centrals and of satellites.
  double alpha_c = 0, alpha_s = 1;
  /// A particle's chance of holding a satellite is weighted by 1 + the sum of these times its ranks, from -1
  /// to 1, in distance, speed, closest approach and radial velocity.
  double s = 0, s_v = 0, s_p = 0, s_r = 0;
  /// Of the satellites that are not on particles, the share `exp_frac` lie at exponentially distributed
  /// radii with a mean of `exp_scale` scale radii, and the rest at `nfw_rescale` times an NFW radius.
  double nfw_rescale = 1, exp_frac = 0, exp_scale = 1;
};

/// How one kind of galaxy occupies halos. Any node that returns one can feed `populate`. The functions are
/// called from many threads, and give finite means of 0 or more.
struct Occupation {
  static constexpr auto type_name = "occupation";

  std::string tracer;  ///< The kind of galaxy, such as "LRG"
  /// Columns of the halos that the means depend on besides the mass. Where the halos lack them,
  /// `concentration_rank` and `environment_rank` are computed, and `redshift` is the catalogue's.
  std::vector<std::string> properties{};

  std::function<double(const Host&)> centrals{};
  /// `central` is the `tracer` of the central that this halo drew, or empty.
  std::function<double(const Host&, std::string_view central)> satellites{};
  /// Optional, for speed: bounds on both means for every halo whose mass and properties lie between those of
  /// `low` and `high`, whatever its central. The two differ by at most 2% in mass.
  std::function<OccupationBounds(const Host& low, const Host& high)> bounds{};

  GalaxyPlacement placement{};
  /// Optional, for speed: false promises that `satellites` does not depend on `central`.
  bool conformity = true;

  std::string text() const { return "occupation of halos by the tracer " + tracer + "\n"; }
};

}  // namespace cosmoloom
