#include "two_tracers.hpp"

#include <cosmoloom/neighbours.hpp>

namespace cosmoloom::knn {

RankPairs TwoTracers::pairs(const Context& context) const {
  require_few_bins({context[k].size(), context[r].values.size()});
  RankPairs result;
  for (const std::vector<std::int64_t>& item : context[k]) {
    if (item.size() != 2) throw BadInput("k must be a list of pairs, such as [[1, 1], [2, 1]]");
    result.push_back({item[0], item[1]});
  }
  return result;
}

Summary TwoTracers::measure(const Context& context, std::string_view statistic, const RankPairs& rows) const {
  const Catalog &first = context[catalog], &second = context[with];
  require_same_box(first, second, "with");
  require_unweighted(first, "catalog");
  require_unweighted(second, "with");
  require_within_half_box(first, "r", context[r].values.back());
  const auto first_grid = context.grid(first, {}), second_grid = context.grid(second, {});
  const Tally tally = queries.tally(context, first, *first_grid, [&](const CellGrid& batch) {
    return count_joint_knn(*first_grid, *second_grid, batch, rows, context[r].values, context[precision]);
  });

  SummaryAxis ranks{.name = "k", .width = 2};
  for (const auto& pair : pairs(context)) ranks.values.insert(ranks.values.end(), pair.begin(), pair.end());
  Summary summary =
      cdf_summary(tally.marked(statistic), {ranks, {"r", "Mpc/h", context[r].values}}, tally, first);
  if (summary.volume) summary.second_density = static_cast<double>(second.size()) / *summary.volume;
  if (second.size() == 0) summary.number_density = 0;  // So that a likelihood rejects the point
  return summary;
}

}  // namespace cosmoloom::knn
