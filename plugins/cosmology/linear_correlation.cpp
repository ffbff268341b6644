#include <cosmoloom/plugin.hpp>

#include "models/cosmology/correlation.hpp"
#include "models/cosmology/linear_power.hpp"

namespace cosmoloom::cosmology {

struct LinearCorrelation {
  static constexpr auto type = "linear_correlation";
  static constexpr auto summary = "The correlation function xi(r) that belongs to a power spectrum.";

  Input<LinearSpectrum> spectrum{"spectrum",
                                 "Power spectrum, from k = 0.002 h/Mpc or less to 10 / r or more"};
  Option<Scales> r{"r", "Separations", {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<double>> redshift{"redshift", "Redshift; by default the spectrum's", {.min = 0}};
  Option<double> bias{"bias", "Linear bias, whose square multiplies xi", {.fallback = 1.0}};

  Summary evaluate(const Context& context) const {
    const LinearSpectrum& given = context[spectrum];
    const LinearSpectrum grown = models::grown_to(given, context[redshift].value_or(given.redshift));
    Summary xi{.statistic = type, .realisations = 0};
    xi.axes = {{.name = "r", .unit = "Mpc/h", .values = context[r].values}};
    xi.values = models::correlation_function(grown, context[r].values);
    for (double& value : xi.values) value *= context[bias] * context[bias];
    xi.extras.set("redshift", grown.redshift);
    return xi;
  }
};

COSMOLOOM_NODE(LinearCorrelation);

}  // namespace cosmoloom::cosmology
