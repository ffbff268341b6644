#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/model.hpp>

namespace cosmoloom {

/// Whether it fills a periodic box. A few points in one, such as observers, do not.
bool can_be_tiled(const Catalog& catalog);

/// Whether the column `halo_id` of `members` refers to the ids of `halos`.
bool holds_hosts_of(const Catalog& halos, const Catalog& members);

/// The box filled with copies of the objects in one of its regions. Each copy has ids of its own, and so its
/// own draws. With `hosts`, an object belongs to the region of its host.
Catalog tiled(const Catalog& catalog, Tile tile, const Catalog* hosts = nullptr);

}  // namespace cosmoloom
