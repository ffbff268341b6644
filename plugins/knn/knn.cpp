#include <cosmoloom/neighbours.hpp>
#include <cosmoloom/plugin.hpp>

#include "queries.hpp"

namespace cosmoloom::knn {

struct Knn {
  static constexpr auto type = "knn";
  static constexpr auto summary = "The share of queries whose k-th nearest object is within a distance r.";

  Input<Catalog> catalog{"catalog", "The objects"};
  RanksOption k;
  Option<Scales> r{"r", "Radii, the same for every k", {.unit = "Mpc/h", .min = 0}};
  Queries queries;
  PrecisionOption precision;

  void check(const Context& context) const { require_rising(context[k]); }

  Summary evaluate(const Context& context) const {
    const Catalog& objects = context[catalog];
    require_unweighted(objects, "catalog");
    require_within_half_box(objects, "r", context[r].values.back());
    const std::vector radii(context[k].size(), context[r].values);
    const CellGrid points(objects.positions(), objects.box);
    const Tally tally = queries.tally(context, objects, points, [&](const CellGrid& batch) {
      return count_knn(points, batch, context[k], radii, context[precision]);
    });
    return cdf_summary(type, {rank_axis(context[k]), {"r", "Mpc/h", context[r].values}}, tally, objects);
  }
};

COSMOLOOM_NODE(Knn);

}  // namespace cosmoloom::knn
