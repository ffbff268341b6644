#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "binning.hpp"
#include "models/bases/functions.hpp"
#include "models/pairs/binned.hpp"

namespace cosmoloom::twopoint {

struct ProjectedCorrelation {
  static constexpr auto type = "projected_correlation";
  static constexpr auto summary =
      "wp(rp) in Mpc/h: the correlation function, integrated along the line of sight from -pi_max to pi_max.";

  Objects objects;
  Option<Scales> rp{"rp", "Edges of bins across the line of sight", {.unit = "Mpc/h", .min = 0}};
  Option<double> pi_max{"pi_max", "End of the integral", {.unit = "Mpc/h", .above = 0, .max = 1e5}};
  Option<double> pi_step{"pi_step",
                         "Greatest width of the bins along the line of sight; it matters only with randoms",
                         {.fallback = 1.0, .unit = "Mpc/h", .min = 0.01}};
  Randoms randoms;
  Regions regions;

  void check(const Context& context) const { Bins({"rp", context[rp].values}).axes(); }

  Summary evaluate(const Context& context) const {
    const double slices = randoms.are_analytic(context) ? 1 : context[pi_max] / context[pi_step];
    const std::vector<double> pi =
        models::even_edges(0, context[pi_max], static_cast<std::size_t>(std::ceil(slices * (1 - 1e-12))));
    const Bins bins({"rp", context[rp].values}, {"pi", pi});
    const std::vector<double> xi = bins.correlation(context, objects, randoms);
    Summary wp = objects.summarise(context, models::projected_correlation_name(context[pi_max]),
                                   {bins.axes()[0]}, models::projected_correlation(xi, pi));
    if (context[regions] > 0 && randoms.are_analytic(context)) {
      wp.by_region = bins.by_region(context, objects,
                                    {.bins = xi, .values = wp.values, .inner_weights = {2 * context[pi_max]}},
                                    context[regions]);
    }
    return wp;
  }
};

COSMOLOOM_NODE(ProjectedCorrelation);

}  // namespace cosmoloom::twopoint
