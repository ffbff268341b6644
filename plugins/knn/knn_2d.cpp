#include <cosmoloom/plugin.hpp>

#include "queries.hpp"
#include "two_dimensional.hpp"

namespace cosmoloom::knn {

struct Knn2d {
  static constexpr auto type = "knn_2d";
  static constexpr auto summary =
      "The share of queries whose k-th nearest object is within rp across the line of sight and pi along it.";
  static constexpr int version = 2;

  Input<Catalog> catalog{"catalog", "The objects"};
  RanksOption k;
  TwoDimensional scales;
  Queries queries;

  void check(const Context& context) const { scales.check(context, context[k]); }

  Summary evaluate(const Context& context) const {
    const auto points = scales.sorted(context, context[catalog]);
    const Tally tally = queries.tally(context, context[catalog], *points, [&](const CellGrid& batch) {
      return scales.count(context, *points, batch, context[k]);
    });
    return scales.summarise(context, context[k], tally, context[catalog]);
  }
};

COSMOLOOM_NODE(Knn2d);

}  // namespace cosmoloom::knn
