#include <cosmoloom/plugin.hpp>

#include "binning.hpp"

namespace cosmoloom::twopoint {

struct PairCounts {
  static constexpr auto type = "pair_counts";
  static constexpr auto summary =
      "Weighted counts of pairs in bins of separation. Within one catalogue each pair counts twice, and no "
      "object pairs with itself.";

  Objects objects;
  Binning binning;
  Regions regions;

  void check(const Context& context) const { binning.chosen(context); }

  Summary evaluate(const Context& context) const {
    const Bins bins = binning.chosen(context);
    Summary counts = objects.summarise(context, type, bins.axes(), bins.counts(context, objects));
    if (context[regions] > 0) {
      counts.by_region = bins.by_region(context, objects,
                                        {.are_counts = true, .bins = counts.values, .values = counts.values},
                                        context[regions]);
    }
    return counts;
  }
};

COSMOLOOM_NODE(PairCounts);

}  // namespace cosmoloom::twopoint
