#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/fourier.hpp>
#include <cosmoloom/summary.hpp>

#include <functional>

// kNN-CDFs of Poisson samples of fields, without drawing any (Banerjee, Kokron & Abel 2022, section 2). The
// queries are the points of the mesh.

namespace cosmoloom::models {

/// Fills one run of floats for each of the rising ranks: the chance that the sphere around each query in the
/// block holds that many objects or more. Returns how many of the spheres had a negative weight.
using Chances = std::function<std::size_t(Block, std::span<const std::int64_t> ranks, float*)>;

/// A population, as its chances in spheres of any radius.
using Population = std::function<Chances(double radius)>;

struct SmoothedTerm {
  Field contrast;
  double weight;
};

/// Of Poisson points at a mean `density`, where the sum of the terms is the contrast in spheres of `radius`.
Chances poisson_chances(std::vector<SmoothedTerm> terms, double density, double radius);

/// Poisson points of a density contrast. With `uniform_cells` the density is constant within each cell, as
/// `poisson_sample` has it; otherwise it is the sum of the mesh's modes.
Population field_population(const Field& contrast, double density, bool uniform_cells);

/// The objects themselves, for these rising ranks.
Population catalog_population(const Catalog& catalog, const Mesh& mesh, std::span<const std::int64_t> ranks);

/// The rows of a CDF: single ranks, or pairs of ranks for a joint CDF.
class RankRows {
 public:
  /// Throws `BadInput` unless they rise.
  explicit RankRows(std::span<const std::int64_t> k);
  /// Throws `BadInput` unless they are pairs.
  explicit RankRows(std::span<const std::vector<std::int64_t>> pairs);

  const SummaryAxis& axis() const { return axis_; }
  /// The distinct ranks of the first or second population, rising.
  std::vector<std::int64_t> ranks(std::size_t side) const;

 private:
  SummaryAxis axis_;
};

/// Throws `BadInput` unless the rising radii are at least two cells and at most half the box.
void require_resolved_spheres(const Mesh& mesh, std::span<const double> radii);

/// The CDF [k][r] of one population or the joint CDF of two, labelled as its measurement is. `density` is
/// that of the first.
Summary predict_cdf(const Mesh& mesh, std::span<const Population> populations, const RankRows& rows,
                    std::span<const double> radii, double density);

}  // namespace cosmoloom::models
