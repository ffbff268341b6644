#pragma once

#include "models/tabulation/site_pairs.hpp"

#include <cosmoloom/buffer.hpp>

namespace cosmoloom::models {

/// What one ordered pair within a halo adds to each value of the statistic, times the number of all pairs.
struct OneHaloTerms {
  /// [class][placement of the first][placement of the second][term][value]. The second is a satellite.
  Shared<double> coefficients{};

  /// Adds `factor` times the part of the pairs that have these `moments` and these weights of placements.
  void add(std::span<const double> moments, std::size_t terms, std::span<const double> first,
           std::span<const double> second, double factor, std::span<double> values) const;
};

/// Pairs of a satellite with a galaxy of the `kind`, from sites of their own that are far more numerous than
/// those of the two-halo term.
OneHaloTerms tabulate_one_halo(const TableSources& sources, const PlacementGrid& grid, GalaxyKind kind);

}  // namespace cosmoloom::models
