#include <cosmoloom/plugin.hpp>

#include "binning.hpp"

namespace cosmoloom::twopoint {

struct Correlation {
  static constexpr auto type = "correlation";
  static constexpr auto summary = "The two-point correlation function in bins of separation.";

  Objects objects;
  Binning binning;
  Randoms randoms;
  Regions regions;

  void check(const Context& context) const { binning.chosen(context); }

  Summary evaluate(const Context& context) const {
    const Bins bins = binning.chosen(context);
    Summary xi = objects.summarise(context, type, bins.axes(), bins.correlation(context, objects, randoms));
    if (context[regions] > 0 && randoms.are_analytic(context))
      xi.by_region =
          bins.by_region(context, objects, {.bins = xi.values, .values = xi.values}, context[regions]);
    return xi;
  }
};

COSMOLOOM_NODE(Correlation);

}  // namespace cosmoloom::twopoint
