#include "models/inference/fisher.hpp"

#include "differences.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::inference {

struct Fisher {
  static constexpr auto type = "fisher";
  static constexpr auto summary =
      "Forecasts the errors of every parameter with a prior, from derivatives at matched seeds, corrected "
      "for their noise. The priors add no information.";

  Differences differences;

  models::Forecast evaluate(const Context& context) const {
    const models::Residuals residuals(differences.sample(context), context[differences.covariance], {});
    const Model<Summary> model = context[differences.model];
    const models::Forecast forecast =
        models::forecast(model.parameters(), differences.differentiate(context, residuals), residuals);
    if (forecast.realisations < 4 && models::scatters(model)) {
      context.warn("the derivatives' noise cannot be judged from fewer than 4 realisations");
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
