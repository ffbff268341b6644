#include <cosmoloom/plugin.hpp>

#include "models/inference/data_vector.hpp"

namespace cosmoloom::likelihoods {

struct Average {
  static constexpr auto type = "average";
  static constexpr int version = 2;
  static constexpr auto summary =
      "The mean of measurements of one statistic; a likelihood scales its noise to match. Those from one "
      "simulation keep its cosmic variance.";

  Inputs<Summary> summaries{"summaries", "The measurements, on the same bins"};
  SimulationCount simulations{summaries};

  Summary evaluate(const Context& context) const {
    return models::average(context[summaries], context[simulations]);
  }
};

COSMOLOOM_NODE(Average);

}  // namespace cosmoloom::likelihoods
