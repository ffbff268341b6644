#include <cosmoloom/plugin.hpp>

#include "models/inference/data_vector.hpp"

namespace cosmoloom::likelihoods {

struct Average {
  static constexpr auto type = "average";
  static constexpr auto summary =
      "The mean of independent measurements of one statistic; a likelihood scales its noise to match.";

  Inputs<Summary> summaries{"summaries", "The measurements, on the same bins"};

  Summary evaluate(const Context& context) const { return models::average(context[summaries]); }
};

COSMOLOOM_NODE(Average);

}  // namespace cosmoloom::likelihoods
