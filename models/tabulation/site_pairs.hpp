#pragma once

#include "models/tabulation/halo_classes.hpp"
#include "models/tabulation/sites.hpp"
#include "models/tabulation/statistic.hpp"

#include <cosmoloom/cell_grid.hpp>

#include <memory>

// Pairs of sites in different halos.

namespace cosmoloom::models {

/// What a table is made from.
struct TableSources {
  const SiteSampler& sampler;
  const ClassifiedHalos& halos;
  const TabulatedStatistic& statistic;
  Random random;
  double oversampling;
};

/// How many sites the halos of one class get: each is kept with `chance`, and then has `sites` of them.
struct Allotment {
  double chance;
  std::size_t sites;
};

/// Consecutive outer bins whose pairs are counted between the same sites. Close pairs are few and cheap, so
/// the inner bands have more sites than the outer.
struct Band {
  std::size_t begin, end;
  PairBins bins;
  std::vector<Allotment> centrals, satellites;  ///< By class
};

/// The outermost first. `effort` scales the number of pairs that are counted.
std::vector<Band> bands_of(const TableSources& sources, double effort);

/// What pairs are summed by: the classes with all their terms, or groups of classes with one term.
struct Grouping {
  std::vector<std::size_t> group_of;  ///< By class
  std::size_t groups, terms;
  std::size_t regions_per_side = 0;  ///< 0 for sums over the whole box

  std::size_t regions() const { return regions_per_side * regions_per_side * regions_per_side; }
};

/// Sites in the order of their grid, weighted so that sums over them are coefficients of a group's moments.
struct SiteSet {
  struct Tag {
    std::uint32_t halo;
    std::uint32_t group;
  };

  std::unique_ptr<const CellGrid> grid;
  std::vector<Tag> tags;
  std::vector<float> weights;  ///< `Grouping::terms` for each
};

SiteSet sites_of(const TableSources& sources, const Grouping& grouping, const Band& band, GalaxyKind kind,
                 const GalaxyPlacement& placement);

/// Sums as [region][first's group][second's group][slot of the band][first's term][second's term], scaled by
/// `TabulatedStatistic::scale_of` and the volume. With a null `second`, each pair within `first` comes once.
/// A pair is in the region of its midpoint.
std::vector<double> sum_site_pairs(const TableSources& sources, const Grouping& grouping, const Band& band,
                                   const SiteSet& first, const SiteSet* second);

}  // namespace cosmoloom::models
