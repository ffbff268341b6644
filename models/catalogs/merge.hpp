#pragma once

#include <cosmoloom/catalog.hpp>

#include <span>

namespace cosmoloom::models {

/// The objects of all `parts`, in order, with the columns that all have; a missing `weight` counts as 1. The
/// column `source` is the place of each object's part, and its id becomes id × parts + source. The redshift
/// is kept if those that are known agree. Throws `BadInput` if boxes or known cosmologies differ.
Catalog merge(std::span<const Catalog* const> parts);

}  // namespace cosmoloom::models
