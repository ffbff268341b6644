#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "bao.hpp"
#include "models/bao/binned_fit.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::twopoint {

struct BinnedBao {
  static constexpr auto type = "binned_bao";
  static constexpr auto summary =
      "The BAO dilation alpha from the standard chi-squared fit to a binned correlation function, with its "
      "interval beside it.";

  Input<Summary> correlation{"correlation", "In bins of r; all that are not masked are fitted"};
  Input<Covariance> covariance{"covariance", "Of those bins"};
  TemplateInput fiducial;
  AlphaBounds bounds;

  void check(const Context& context) const { bounds.range(context); }

  Summary evaluate(const Context& context) const {
    const Summary& data = context[correlation];
    const models::BaoFit fit = models::fit_bao(models::BaoTemplate(context[fiducial]), data,
                                               context[covariance], bounds.range(context));
    for (const auto& notes :
         {models::notes_on_volume(data, context[covariance]),
          models::notes_on_mocks(context[covariance], models::fitted_bins(data, context[covariance]), {})}) {
      for (const std::string& note : notes) context.note("{}", note);
    }

    Summary result{.statistic = type, .axes = {alpha_axis()}, .values = {fit.alpha}};
    result.number_density = data.number_density;
    result.volume = data.volume;
    result.realisations = data.realisations;
    result.simulations = data.simulations;
    if (std::isnan(fit.low) || std::isnan(fit.high)) {
      result.caveat = "chi-squared does not rise by 1 on both sides of alpha within its range";
      context.warn("{}", result.caveat);
    }
    result.extras.set("alpha_low", fit.low)
        .set("alpha_high", fit.high)
        .set("chi2", fit.chi2)
        .set("degrees_of_freedom", static_cast<std::int64_t>(fit.bins) - 5)
        .set("coefficients", fit.coefficients)
        .set("profile_alpha", fit.alphas)
        .set("profile_chi2", fit.profile);
    return result;
  }
};

COSMOLOOM_NODE(BinnedBao);

}  // namespace cosmoloom::twopoint
