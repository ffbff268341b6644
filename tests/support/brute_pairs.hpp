#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/pairs.hpp>

#include <optional>

namespace cosmoloom::test {

struct BrutePair {
  std::size_t i, j;
  double r, rp, pi, mu;
  double weight;
};

/// Every ordered pair of `first` with `second`, or else of distinct rows of `first`, at its nearest image.
/// Without an axis, the line of sight runs through the midpoint.
void for_each_pair(const Catalog& first, const Catalog* second, std::optional<Axis> los,
                   FunctionRef<void(const BrutePair&)> visit);

/// Empty if the pair is in no bin.
std::optional<std::size_t> bin_of(const BrutePair& pair, const PairBins& bins);

/// The weight of the ordered pairs in each bin.
std::vector<double> brute_pair_counts(const Catalog& first, const Catalog* second, const PairBins& bins,
                                      Axis los = Axis::z);

/// With a column of uniform draws.
Catalog with_random_column(Catalog catalog, std::string_view name, double low, double high, unsigned seed);

/// In open geometry, moved by `offset`.
Catalog moved_out_of_box(Catalog catalog, std::array<double, 3> offset);

}  // namespace cosmoloom::test
