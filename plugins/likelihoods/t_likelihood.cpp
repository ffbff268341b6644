#include <cmath>

#include "comparison.hpp"
#include "models/papers.hpp"

namespace cosmoloom::likelihoods {
enum class Tails { sellentin_heavens, percival };
}  // namespace cosmoloom::likelihoods

template <>
struct cosmoloom::Choices<cosmoloom::likelihoods::Tails> {
  static constexpr std::array<std::string_view, 2> names{"sellentin_heavens", "percival"};
};

namespace cosmoloom::likelihoods {

struct TLikelihood {
  static constexpr auto type = "t_likelihood";
  static constexpr int version = 2;
  static constexpr auto summary =
      "ln L = -(m / 2) ln(1 + chi2 / (N - 1)): the Gaussian likelihood marginalised over the true "
      "covariance, given one from N mocks.";

  Comparison comparison;
  Option<Tails> correction{
      "correction",
      "Sellentin and Heavens have m = N; Percival's m also allows for the scatter of the best fit",
      {.fallback = Tails::sellentin_heavens}};
  Citation paper{papers::sellentin_heavens};
  Citation percival{papers::percival, "correction", "percival"};

  Scalar evaluate(const Context& context) const {
    const Covariance& covariance = context[comparison.covariance];
    if (!covariance.mocks)
      throw BadInput("the covariance was not estimated from mocks; use gaussian_likelihood");
    if (!covariance.blocks.empty())
      throw BadInput(
          "the covariance has blocks that were estimated apart; give each a likelihood, and add those with "
          "sum_likelihoods");
    const auto mocks = static_cast<double>(*covariance.mocks);
    const LikelihoodForm form{models::MockCorrection::none, context[correction] == Tails::percival
                                                                ? "Percival et al."
                                                                : "Sellentin and Heavens"};
    return comparison.judge(context, form, [&](double chi2, std::size_t bins) {
      double power = mocks;
      if (context[correction] == Tails::percival) {
        const std::size_t sampled = context[comparison.sampled];
        const double scatter = models::best_fit_scatter(mocks, bins, sampled);
        power = static_cast<double>(sampled) + 2 + (mocks - 2 + scatter) / scatter;
      }
      return -power / 2 * std::log1p(chi2 / (mocks - 1));
    });
  }
};

COSMOLOOM_NODE(TLikelihood);

}  // namespace cosmoloom::likelihoods
