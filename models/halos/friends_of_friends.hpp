#pragma once

#include <cosmoloom/catalog.hpp>

namespace cosmoloom::models {

/// The particles in groups of `min_members` or more, where two particles within `linking_length` mean
/// spacings of each other are in one group. They get the column `halo_id`, the lowest id in the group, and
/// are sorted by it and then by id. Particles without a `mass` get their share of the cosmology's matter.
Catalog friends_of_friends(const Catalog& particles, double linking_length, std::size_t min_members);

/// One halo for each `halo_id` of the members, which becomes its `id`: the centre of mass `x y z`, `mass` and
/// `members`, and where there are velocities their mean and the dispersion `sigma_v` along one axis.
Catalog halos_of(const Catalog& members);

}  // namespace cosmoloom::models
