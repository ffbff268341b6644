#pragma once

#include "models/tabulation/occupation_sums.hpp"
#include "models/tabulation/one_halo.hpp"
#include "models/tabulation/quadratic_forms.hpp"

// The sample variance of a table's box, from the longest waves in what its regions add to the statistic.
//
// A region's part is as in `pairs_by_region`, and `LongModes` turns the parts into samples. Both steps are
// linear, so they are applied to the table's coefficients once. A variance need not be precise, so the
// classes are merged into groups of 0.25 dex, and galaxies have the grid's typical placement.

namespace cosmoloom::models {

/// A sample's numbers by class, over its number of galaxies; and those of the pairs within halos, over all
/// pairs.
struct ClassFractions {
  std::vector<double> first, second;  ///< Centrals in each class, then satellites
  std::vector<double> pairs;          ///< With a central in each class, then between satellites
};

struct RegionTable {
  std::vector<std::int64_t> group_of{};  ///< By class
  QuadraticForms forms{};                ///< [sample][value]
  std::vector<double> galaxies{};        ///< [sample][kind][group]: of the group's fraction in each region
  std::uint64_t fingerprint = 0;         ///< Of the halos and the regions

  /// For a sample whose statistic has these `values`.
  ModelError sample_variance(const ClassFractions& fractions, std::span<const double> values) const;

  Record to_record() const;
  static RegionTable from_record(const Record& record, std::size_t classes, std::size_t values);
};

RegionTable tabulate_regions(const TableSources& sources, const PlacementGrid& grid,
                             const OneHaloTerms& central_pairs, const OneHaloTerms& satellite_pairs,
                             std::size_t regions_per_side);

}  // namespace cosmoloom::models
