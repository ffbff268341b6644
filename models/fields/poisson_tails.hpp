#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// The vector loops of a CDF that is predicted from a field. Each works on one run of mesh points.

namespace cosmoloom::models {

/// Points in a run: a whole number of vectors, and so few that the next run is fetched while this one is
/// summed.
constexpr std::size_t run_length = 256;

struct WeightedTerm {
  const float* values;
  float weight;
};

/// Sets a run of `means` to `offset` plus the terms at the `count` points from `begin`, and to zero beyond.
/// Negative means become zero; returns how many did.
std::size_t mix_means(float offset, std::span<const WeightedTerm> terms, std::size_t begin, std::size_t count,
                      float* means);

/// Fills one run of `tails` for each of the rising `ranks`: the chance that a Poisson count is at least that.
void poisson_tails(const float* means, std::span<const std::int64_t> ranks, float* tails);

/// The sum of a[i] b[i] over a run.
double sum_of_products(const float* a, const float* b);

}  // namespace cosmoloom::models
