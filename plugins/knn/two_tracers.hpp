#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/papers.hpp"
#include "queries.hpp"

namespace cosmoloom::knn {

using RankPairs = std::vector<std::array<std::int64_t, 2>>;

/// The options of a joint CDF, and the steps that measure it.
struct TwoTracers {
  Input<Catalog> catalog{"catalog", "The first tracer"};
  Input<Catalog> with{"with", "The second tracer"};
  Option<std::vector<std::vector<std::int64_t>>> k{
      "k",
      "Pairs of ranks, in the first tracer and in the second, such as [[1, 1], [2, 1]]",
      {.min = 1, .max = models::highest_rank}};
  Option<Scales> r{"r", "Radii", {.unit = "Mpc/h", .min = 0}};
  Queries queries;
  CdfPrecisionOption precision;
  Citation paper{papers::joint_knn};

  /// Refuses an item of `k` that is not a pair.
  RankPairs pairs(const Context& context) const;

  /// The axes are those of the options. The values have a row for each of `rows`.
  Summary measure(const Context& context, std::string_view statistic, const RankPairs& rows) const;
};

}  // namespace cosmoloom::knn
