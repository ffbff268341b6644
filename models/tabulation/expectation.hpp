#pragma once

#include "models/tabulation/pair_table.hpp"

namespace cosmoloom::models {

/// Which galaxies are correlated, as places in the list of tracers.
struct TracerSelection {
  std::vector<std::size_t> first;
  std::vector<std::size_t> second{};  ///< None of which is in `first`; empty for an auto-correlation
};

/// The mean of the table's statistic over all draws of `populate`. Its extras are `one_halo` and `two_halo`,
/// which add up to the values, and those of `GalaxyCensus`. They and the number density describe `first`.
///
/// With `sample_variance`, its model error is that of the table's box, for which the table needs regions.
Summary expected_correlation(const PairTable& table, Tracers tracers, const TracerSelection& selection,
                             bool sample_variance);

}  // namespace cosmoloom::models
