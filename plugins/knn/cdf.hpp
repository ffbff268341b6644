#pragma once

#include <cosmoloom/plugin.hpp>
#include <cosmoloom/precision.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

// What the nodes that measure a CDF have in common.

namespace cosmoloom::knn {

/// How many queries met each condition, and how many there were.
struct Tally {
  std::vector<std::int64_t> counts;
  std::int64_t queries = 0;
  bool self_queries = false;  ///< The objects are their own queries, and so their own first neighbours

  void add(std::span<const std::int64_t> more_counts, std::size_t more_queries);
  /// Zeros if there were no queries.
  std::vector<double> shares() const;
};

struct RanksOption : Option<std::vector<std::int64_t>> {
  explicit RanksOption(std::string_view help = "Ranks of the neighbours, rising; 1 is the nearest")
      : Option("k", help, {.min = 1}) {}
};

struct PrecisionOption : Option<Precision> {
  PrecisionOption()
      : Option("precision",
               "\"auto\" uses single precision where separations stay right to 1e-6 of the largest scale and "
               "1e-4 of the smallest; \"double\" never does",
               {.fallback = Precision::automatic}) {}
};

void require_rising(std::span<const std::int64_t> k);
/// `port` names the catalogue in the message.
void require_unweighted(const Catalog& catalog, std::string_view port);
void require_same_box(const Catalog& catalog, const Catalog& other, std::string_view other_port);
/// Refuses a scale that is longer than half the box along any of `axes`.
void require_within_half_box(const Catalog& catalog, std::string_view name, double largest,
                             std::initializer_list<std::size_t> axes = {0, 1, 2});

SummaryAxis rank_axis(std::span<const std::int64_t> k);
Summary cdf_summary(std::string statistic, std::vector<SummaryAxis> axes, const Tally& tally,
                    const Catalog& catalog);

}  // namespace cosmoloom::knn
