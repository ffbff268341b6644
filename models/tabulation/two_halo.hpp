#pragma once

#include "models/tabulation/quadratic_forms.hpp"
#include "models/tabulation/site_pairs.hpp"

namespace cosmoloom::models {

/// For each value of the statistic, its part from pairs in different halos, less that of unclustered points.
///
/// The vectors are a sample's moments over its number of galaxies, as [placement][class][term], with the
/// placements of centrals before those of satellites. `progress` is told the fraction that is done.
QuadraticForms tabulate_two_halo(const TableSources& sources, const PlacementGrid& grid,
                                 FunctionRef<void(double)> progress);

}  // namespace cosmoloom::models
