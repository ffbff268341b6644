#include <cosmoloom/plugin.hpp>

#include "models/inference/compression.hpp"

namespace cosmoloom::inference {

struct Pca {
  static constexpr auto type = "pca";
  static constexpr auto summary =
      "The compression of a statistic to the leading eigenvectors of its correlation matrix; compress "
      "applies it.";

  Input<Covariance> covariance{"covariance", "Of the statistic"};
  OptionalInput<Summary> data{"data", "Its mask picks the bins"};
  Option<std::int64_t> components{"components", "How many to keep", {.min = 1}};

  models::Compression evaluate(const Context& context) const {
    const Summary& sample = context[data] != nullptr ? *context[data] : context[covariance].mean;
    return models::principal_components(sample, context[covariance], context[components]);
  }
};

COSMOLOOM_NODE(Pca);

}  // namespace cosmoloom::inference
