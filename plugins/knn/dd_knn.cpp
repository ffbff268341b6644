#include <cosmoloom/plugin.hpp>

#include "two_dimensional.hpp"

namespace cosmoloom::knn {

struct DdKnn {
  static constexpr auto type = "dd_knn";
  static constexpr auto summary =
      "The share of objects whose k-th nearest neighbour is within rp across the line of sight and pi along "
      "it.";
  static constexpr int version = 2;

  Input<Catalog> catalog{"catalog", "The objects, which are also the queries"};
  RanksOption k{"Ranks of the neighbours, rising; 1 is the object itself"};
  TwoDimensional scales;
  Regions regions;

  void check(const Context& context) const { scales.check(context, context[k]); }

  Summary evaluate(const Context& context) const {
    const auto points = scales.sorted(context, context[catalog]);
    Tally tally{.counts = {}, .self_queries = true};
    const auto count = [&](const CellGrid& queries) {
      return scales.count(context, *points, queries, context[k]);
    };
    tally.add(*points, count, context[catalog].box, context[regions]);
    return scales.summarise(context, context[k], tally, context[catalog]);
  }
};

COSMOLOOM_NODE(DdKnn);

}  // namespace cosmoloom::knn
