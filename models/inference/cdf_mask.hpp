#pragma once

#include <cosmoloom/summary.hpp>

#include <vector>

namespace cosmoloom::models {

/// The bins of a kNN-CDF that a Gaussian likelihood can use: those between `min` and `max` that add at least
/// the share `least_gain` of the queries to the bins before them. The first axis is k; the others are scales.
std::vector<bool> usable_cdf_bins(const Summary& cdf, double min, double max, double least_gain);

}  // namespace cosmoloom::models
