#pragma once

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/plugin.hpp>
#include <cosmoloom/precision.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "models/catalogs/box_checks.hpp"
#include "models/limits.hpp"

// What the nodes that measure a CDF have in common.

namespace cosmoloom::knn {

using models::require_few_bins;
using models::require_same_box;
using models::require_within_half_box;

using CountQueries = FunctionRef<std::vector<std::int64_t>(const CellGrid& queries)>;

/// How many queries met each condition, and how many there were.
struct Tally {
  std::vector<std::int64_t> counts;
  std::int64_t queries = 0;
  bool self_queries = false;     ///< The objects are their own queries, and so their own first neighbours
  std::vector<Tally> regions{};  ///< Of the queries in each region, where that is asked for

  void add(std::span<const std::int64_t> more_counts, std::size_t more_queries);
  /// Adds what `count` gives for a batch of queries. With `per_side` above 0 and a box, it goes region by
  /// region.
  void add(const CellGrid& batch, CountQueries count, const std::optional<Box>& box, std::size_t per_side);
  /// Zeros if there were no queries.
  std::vector<double> shares() const;
  /// For `Summary::by_region`.
  std::vector<double> shares_by_region() const;
  /// The name of the statistic. With the objects as queries it is another, which no likelihood will compare.
  std::string marked(std::string_view statistic) const;
};

struct RanksOption : Option<std::vector<std::int64_t>> {
  explicit RanksOption(std::string_view help = "Ranks of the neighbours, rising; 1 is the nearest")
      : Option("k", help, {.min = 1, .max = models::highest_rank}) {}
};

struct CdfPrecisionOption : Option<Precision> {
  CdfPrecisionOption()
      : Option("precision",
               "\"auto\" decides in single precision and repeats the close calls in double; \"double\" uses "
               "double throughout, and gives the same counts",
               {.fallback = Precision::automatic}) {}
};

void require_rising(std::span<const std::int64_t> k);
/// `port` names the catalogue in the message.
void require_unweighted(const Catalog& catalog, std::string_view port);

SummaryAxis rank_axis(std::span<const std::int64_t> k);
Summary cdf_summary(std::string statistic, std::vector<SummaryAxis> axes, const Tally& tally,
                    const Catalog& catalog);

}  // namespace cosmoloom::knn
