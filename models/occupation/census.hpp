#pragma once

#include "models/occupation/plan.hpp"

#include <cosmoloom/parallel.hpp>
#include <cosmoloom/random.hpp>

#include <vector>

namespace cosmoloom::models {

/// Which halos hold which galaxies, by rising halo. Halos, members and tracers are given by their places in
/// `Hosts` and `Plan`.
struct Census {
  struct Central {
    std::size_t halo, tracer;
  };
  /// Satellites that have yet to be placed.
  struct Group {
    std::size_t halo, tracer, satellites;
  };
  /// A satellite on a particle that drew it.
  struct Rider {
    std::size_t halo, tracer, member;
  };

  std::vector<Central> centrals;
  std::vector<Group> groups;
  std::vector<Rider> riders;
  std::size_t satellites = 0;
};

/// Beyond this mean, a halo's satellites would no longer be sure of distinct ids.
constexpr double max_mean_satellites = 5e5;
constexpr auto too_many_galaxies = "the occupation gives more galaxies than can be drawn";

/// That limit or the memory's is passed, which other parameters may cure.
struct TooManyGalaxies : BadInput {
  using BadInput::BadInput;
};

/// Draws for the halos of a block of runs. A halo has one uniform number for its central, which goes to the
/// first tracer whose running sum of chances reaches it; a particle that draws does the same. A Poisson count
/// is the quantile of one more number for each tracer. So a higher mean only ever adds galaxies to a tracer.
Census take_census(const Plan& plan, Block runs, const Random& random);

}  // namespace cosmoloom::models
