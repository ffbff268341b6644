#include <cosmoloom/plugin.hpp>

#include "binning.hpp"

namespace cosmoloom::twopoint {

struct Correlation {
  static constexpr auto type = "correlation";
  static constexpr auto summary = "The two-point correlation function in bins of separation.";

  Objects objects;
  Binning binning;
  Randoms randoms;

  void check(const Context& context) const { binning.chosen(context); }

  Summary evaluate(const Context& context) const {
    const Bins bins = binning.chosen(context);
    return objects.summarise(context, type, bins.axes(), bins.correlation(context, objects, randoms));
  }
};

COSMOLOOM_NODE(Correlation);

}  // namespace cosmoloom::twopoint
