#pragma once

#include <cosmoloom/catalog.hpp>

#include <cstdint>
#include <vector>

namespace cosmoloom::models {

/// The region, from 0 to `count` - 1, of each object of `catalog`. The regions hold equal numbers of the
/// objects of `pattern`, and come from halving it again and again along its longest side: in space if it has
/// a box, and otherwise on the sky as seen from the origin.
std::vector<std::uint32_t> jackknife_regions(const Catalog& catalog, const Catalog& pattern,
                                             std::size_t count);

}  // namespace cosmoloom::models
