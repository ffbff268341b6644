#pragma once

#include "models/occupation/hosts.hpp"

#include <cosmoloom/catalog.hpp>

#include <array>
#include <span>
#include <string_view>
#include <vector>

// The ranks of AbacusHOD (Yuan et al. 2022). Objects with equal values share the mean of their places.

namespace cosmoloom::models {

/// Each halo's place by rising value, from -0.5 to 0.5, among those in the same of 100 bins of log mass from
/// 11 to 15.5. It is 0 outside the bins.
std::vector<double> rank_in_mass_bins(std::span<const double> values, std::span<const double> masses);

/// For each halo, the summed mass of those beyond its own radius and within `radius` Mpc/h.
std::vector<double> environment_masses(const Catalog& halos, double radius);

constexpr std::array<std::string_view, 4> particle_rank_names{"rank_distance", "rank_speed",
                                                              "rank_pericentre", "rank_radial"};

/// Each member's place among those of its halo, from -1 to 1, by one of `particle_rank_names`.
std::vector<double> member_ranks(const Hosts& hosts, std::string_view name);

}  // namespace cosmoloom::models
