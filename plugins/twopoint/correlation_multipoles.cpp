#include <cosmoloom/plugin.hpp>

#include "binning.hpp"
#include "models/bases/functions.hpp"
#include "models/pairs/binned.hpp"

namespace cosmoloom::twopoint {

struct CorrelationMultipoles {
  static constexpr auto type = "correlation_multipoles";
  static constexpr auto summary = "Legendre multipoles of the correlation function, from bins in s and mu.";

  Objects objects;
  Option<Scales> s{"s", "Edges of bins in separation", {.unit = "Mpc/h", .min = 0}};
  Option<std::vector<std::int64_t>> ell{
      "ell",
      "Orders, even and rising",
      {.fallback = std::vector<std::int64_t>{0, 2, 4}, .min = 0, .max = 32}};
  Option<std::int64_t> mu_bins{
      "mu_bins", "Number of even bins in mu from 0 to 1", {.fallback = 100, .min = 1, .max = 1e4}};
  Randoms randoms;
  Regions regions;

  void check(const Context& context) const {
    Bins({"s", context[s].values}, {"mu", models::even_edges(0, 1, context[mu_bins])}).axes();
    models::require_even_ells(context[ell]);
  }

  Summary evaluate(const Context& context) const {
    const std::vector<double> mu = models::even_edges(0, 1, context[mu_bins]);
    const Bins bins({"s", context[s].values}, {"mu", mu});
    const std::vector<std::int64_t>& ells = context[ell];
    const std::vector<double> xi = bins.correlation(context, objects, randoms);
    Summary multipoles = objects.summarise(
        context, type, {{.name = "ell", .values = {ells.begin(), ells.end()}}, bins.axes()[0]},
        models::correlation_multipoles(xi, mu, ells));
    if (context[regions] > 0 && randoms.are_analytic(context)) {
      multipoles.by_region = bins.by_region(
          context, objects,
          {.bins = xi, .values = multipoles.values, .inner_weights = models::multipole_weights(mu, ells)},
          context[regions]);
    }
    return multipoles;
  }
};

COSMOLOOM_NODE(CorrelationMultipoles);

}  // namespace cosmoloom::twopoint
