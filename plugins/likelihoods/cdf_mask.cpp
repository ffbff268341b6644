#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/inference/cdf_mask.hpp"

namespace cosmoloom::likelihoods {

struct CdfMask {
  static constexpr auto type = "cdf_mask";
  static constexpr auto summary =
      "Masks a kNN-CDF's tails, and the bins that add almost no queries to those before them. Apply it to "
      "the "
      "data: a likelihood uses their mask for the model and the covariance too.";

  Input<Summary> cdf{"cdf", "A kNN-CDF"};
  Option<double> min{"min", "Keeps bins above this", {.fallback = 0.05, .min = 0, .max = 1}};
  Option<double> max{"max", "Keeps bins below this", {.fallback = 0.95, .min = 0, .max = 1}};
  Option<double> min_queries{
      "min_queries", "Keeps bins that add at least this many queries", {.fallback = 30, .min = 0}};

  void check(const Context& context) const {
    if (context[min] >= context[max])
      throw BadInput("min ({}) must be below max ({})", context[min], context[max]);
  }

  Summary evaluate(const Context& context) const {
    Summary masked = context[cdf];
    const auto* queries = masked.extras.find<std::int64_t>("queries");
    if (queries == nullptr && context[min_queries] > 0) {
      throw BadInput(
          "the summary \"{}\" does not say how many queries it has; supply that, or set min_queries to 0",
          masked.statistic);
    }
    const double least_gain =
        context[min_queries] / (queries != nullptr ? std::max(static_cast<double>(*queries), 1.0) : 1);
    masked.mask = models::usable_cdf_bins(masked, context[min], context[max], least_gain);
    context.note("keeps {} of {} bins", std::count(masked.mask.begin(), masked.mask.end(), true),
                 masked.mask.size());
    return masked;
  }
};

COSMOLOOM_NODE(CdfMask);

}  // namespace cosmoloom::likelihoods
