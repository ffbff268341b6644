#include "spatial/tiling.hpp"

#include <cosmoloom/random.hpp>
#include <cosmoloom/regions.hpp>

#include <algorithm>
#include <unordered_set>

namespace cosmoloom {
namespace {

std::vector<std::size_t> rows_in_region(const Catalog& catalog, const RegionGrid& grid, std::size_t region) {
  const std::vector<std::size_t> regions = grid.regions_of(catalog.positions());
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < regions.size(); ++row) {
    if (regions[row] == region) rows.push_back(row);
  }
  return rows;
}

std::vector<std::size_t> rows_hosted_in_region(const Catalog& catalog, const Catalog& hosts,
                                               const RegionGrid& grid, std::size_t region) {
  std::unordered_set<std::int64_t> inside;
  for (const std::size_t row : rows_in_region(hosts, grid, region)) inside.insert(hosts.ids()[row]);
  const auto host_ids = catalog.integers("halo_id");
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < host_ids.size(); ++row) {
    if (inside.contains(host_ids[row])) rows.push_back(row);
  }
  return rows;
}

}  // namespace

bool can_be_tiled(const Catalog& catalog) { return catalog.box && catalog.size() >= 100; }

bool holds_hosts_of(const Catalog& halos, const Catalog& members) {
  return halos.box == members.box && !halos.has("halo_id") && halos.has("mass") &&
         std::ranges::count(halos.ids(), members.integers("halo_id")[0]) > 0;
}

Catalog tiled(const Catalog& catalog, Tile tile, const Catalog* hosts) {
  const RegionGrid grid{catalog.box.value(), tile.per_side};
  const std::vector<std::size_t> chosen = hosts != nullptr
                                              ? rows_hosted_in_region(catalog, *hosts, grid, tile.region)
                                              : rows_in_region(catalog, grid, tile.region);
  // An object's copies stand together, so a catalogue that was in order of mass still is.
  const std::size_t copies = grid.size();
  std::vector<std::size_t> rows;
  for (const std::size_t row : chosen) rows.insert(rows.end(), copies, row);
  Catalog result = catalog.take(rows);

  constexpr std::array axes{"x", "y", "z"};
  for (std::size_t axis = 0, stride = copies / tile.per_side; axis < 3; ++axis, stride /= tile.per_side) {
    const auto original = result.reals(axes[axis]);
    const double side = grid.box[axis], step = side / static_cast<double>(tile.per_side);
    Buffer<double> moved(rows.size());
    for (std::size_t i = 0; i < moved.size(); ++i)
      moved[i] = wrap(original[i] + step * static_cast<double>(i / stride % tile.per_side), side);
    result.set(axes[axis], std::move(moved));
  }
  for (const char* name : {"id", "halo_id"}) {
    if (!result.has(name)) continue;
    const auto original = result.integers(name);
    Buffer<std::int64_t> ids(rows.size());
    for (std::size_t i = 0; i < ids.size(); ++i)
      ids[i] =
          static_cast<std::int64_t>(Random(i % copies).bits(static_cast<std::uint64_t>(original[i])) >> 1);
    result.set(name, std::move(ids));
  }
  return result;
}

}  // namespace cosmoloom
