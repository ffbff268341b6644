#include <cosmoloom/plugin.hpp>

#include "derivation.hpp"

namespace cosmoloom::knn_theory {

struct PeakedCdf {
  static constexpr auto type = "peaked_cdf";
  static constexpr auto summary =
      "The smaller of a kNN-CDF and 1 minus it, which shows both tails on a log scale.";

  Input<Summary> cdf{"cdf", "Any kNN-CDF"};

  Summary evaluate(const Context& context) const {
    const Cdf checked(context[cdf]);
    const Summary& input = checked.summary();
    Summary result = derived_from(input, type);
    result.axes = input.axes;
    result.mask = input.mask;
    result.extras = input.extras;
    for (const double value : input.values) result.values.push_back(value > 0.5 ? 1 - value : value);
    return result;
  }
};

COSMOLOOM_NODE(PeakedCdf);

}  // namespace cosmoloom::knn_theory
