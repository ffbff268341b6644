#include <cosmoloom/plugin.hpp>

#include "models/inference/mocks.hpp"

namespace cosmoloom::likelihoods {

struct BlockCovariance {
  static constexpr auto type = "block_covariance";
  static constexpr auto summary =
      "The block-diagonal covariance of concatenated statistics that are taken to be independent.";

  Inputs<Covariance> covariances{"covariances", "Of each statistic, in the order of the concatenation"};

  Covariance evaluate(const Context& context) const { return models::block_diagonal(context[covariances]); }
};

COSMOLOOM_NODE(BlockCovariance);

}  // namespace cosmoloom::likelihoods
