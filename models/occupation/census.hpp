#pragma once

#include "models/occupation/hosts.hpp"
#include "models/occupation/lrg.hpp"

#include <cosmoloom/random.hpp>

#include <span>
#include <vector>

namespace cosmoloom::models {

/// Which halos hold how many galaxies. Halos are given by their place in `Hosts`.
struct Census {
  struct Group {
    std::size_t halo, satellites;
  };

  std::vector<std::size_t> centrals;
  std::vector<Group> groups;
  std::size_t satellites = 0;
};

/// Beyond this mean, a halo's satellites would no longer be sure of distinct ids.
constexpr double max_mean_satellites = 5e5;

/// Draws for the halos of these runs: a central with the probability of its mean, and, independently, a
/// Poisson number of satellites. Each halo has one uniform number for either, so a higher mean only ever adds
/// galaxies.
Census take_census(const Hosts& hosts, std::span<const Hosts::Run> runs, const LrgModel& model,
                   const Random& random);

}  // namespace cosmoloom::models
