#pragma once

#include <cosmoloom/parameter.hpp>
#include <cosmoloom/samples.hpp>
#include <cosmoloom/summary.hpp>

#include <memory>
#include <span>
#include <vector>

namespace cosmoloom::models {

/// `count` points that stand for the posterior with equal weights, evenly spaced in its running sum of
/// weights. Each has the values of `parameters`, found by name; one that the posterior lacks keeps its
/// fiducial value.
std::vector<std::vector<double>> posterior_points(const Samples& samples,
                                                  std::span<const Parameter> parameters, std::size_t count);

/// The median and the ends of the central 68% and 95% of each bin, along a leading axis "percentile". A bin
/// is NaN if it is in any draw. `draws` is not empty, and has no nulls.
Summary band_of(std::span<const std::shared_ptr<const Summary>> draws);

}  // namespace cosmoloom::models
