#include "models/inference/fisher.hpp"

#include <cmath>

#include "differences.hpp"
#include "models/inference/data_vector.hpp"

namespace cosmoloom::inference {

struct Fisher {
  static constexpr auto type = "fisher";
  static constexpr auto summary =
      "Forecasts the errors of every parameter with a prior, from derivatives at matched seeds, corrected "
      "for their noise. The priors add no information.";

  Sensitivity sensitivity;
  Option<std::optional<std::vector<std::string>>> bins{
      "bins",
      "Uses only the bins whose label holds one of these texts, such as \"k = 1\" or the name "
      "that concatenate gave a part"};
  Option<std::optional<double>> volume{
      "volume",
      "Of the sample to forecast for, in place of that of the data or the mocks",
      {.unit = "(Mpc/h)^3", .above = 0}};

  models::Forecast evaluate(const Context& context) const {
    const Covariance& covariance = context[sensitivity.covariance];
    Summary sample = sensitivity.sample(context);
    if (context[bins]) sample.mask = models::bins_labelled(sample, *context[bins]);
    if (context[volume]) {
      if (!covariance.mean.volume)
        throw BadInput(R"(the volume of the mocks is unknown; use scale_covariance in place of "volume")");
      sample.volume = context[volume];
      sample.realisations = 1;
      sample.simulations.reset();
      sample.parts.clear();
    }
    const models::Residuals residuals(sample, covariance, {});
    for (const std::string& note : models::notes_on_volume(sample, covariance)) context.note("{}", note);
    for (const std::string& note : models::notes_on_mocks(covariance, residuals.bins(), {}))
      context.note("{}", note);
    for (const std::string& note : models::notes_on_regions(covariance, residuals.region_correction()))
      context.note("{}", note);
    const models::Derivatives derivatives = sensitivity.slopes(context, residuals);
    const models::Forecast forecast = models::forecast(derivatives, covariance, residuals);
    if (forecast.realisations < 4 && !derivatives.exact) {
      context.warn("the derivatives' noise cannot be judged from fewer than 4 realisations");
    } else if (std::isinf(forecast.noise_effect() + forecast.disagreement())) {
      context.warn(
          "the derivatives have not converged: their noise hides a combination of the parameters, in all the "
          "realisations or in half; raise \"realisations\", widen \"steps\" or hold a parameter \"fixed\"");
    } else if (forecast.noise_effect() > 0.1 || forecast.disagreement() > 0.2) {
      context.warn(
          "the derivatives have not converged: their noise changes an error by {:.0f}%, and two halves of "
          "the realisations differ by {:.0f}%; "
          "raise \"realisations\" or widen \"steps\"",
          100 * forecast.noise_effect(), 100 * forecast.disagreement());
    }
    return forecast;
  }
};

COSMOLOOM_NODE(Fisher);

}  // namespace cosmoloom::inference
