#pragma once

#include "models/bao/template.hpp"
#include "models/bases/expansion.hpp"

namespace cosmoloom::models {

struct BaoSearch {
  double r_min, r_max;
  double start;
  AlphaRange range;
  double tolerance;  ///< Of the change in α that a fit asks for, as a share of α
  std::size_t most_iterations;
};

struct BaoEstimate {
  double alpha;                           ///< NaN for a sample that has no pairs
  std::string failure{};                  ///< Why it did not converge; empty if it did
  std::vector<double> guesses{}, fits{};  ///< For each iteration, the α of the basis and the one it points to
  Expansion last{};
};

/// The dilation at which the BAO basis needs no derivative term, by the damped iteration of Storey-Fisher &
/// Hogg's appendix C. `ratio` holds the sums of `FinePairs` for a BAO basis on the search's range of r.
BaoEstimate iterate_bao(const BaoTemplate& fiducial, const PairRatio& ratio, const BaoSearch& search);

}  // namespace cosmoloom::models
