#pragma once

#include <cstdint>
#include <span>
#include <vector>

// The number N of objects in a cell, from its `tails`: the CDFs P(N ≥ k) for k = 1, 2, ... A count beyond the
// last k is taken to be that k.

namespace cosmoloom::models {

/// The mean of N (N − 1) ... (N − order + 1).
double factorial_moment(std::span<const double> tails, std::int64_t order);

struct Cumulants {
  double mean, variance, third, fourth;
};

Cumulants cumulants(std::span<const double> tails);

/// The probability of an empty cell once each object is kept with the probability `kept`.
double void_probability(std::span<const double> tails, double kept);

/// The tails, continued by the factor at which their last quarter falls. It estimates what the last k cuts
/// off.
std::vector<double> extrapolated(std::span<const double> tails);

}  // namespace cosmoloom::models
