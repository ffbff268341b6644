#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/inference/covariance_terms.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::likelihoods {

struct BlockCovariance {
  static constexpr auto type = "block_covariance";
  static constexpr int version = 2;
  static constexpr auto summary =
      "The block-diagonal covariance of concatenated statistics that are taken to be independent.";

  Inputs<Covariance> covariances{"covariances", "Of each statistic, in the order of the concatenation"};

  Covariance evaluate(const Context& context) const {
    const std::vector<const Covariance*> blocks = context[covariances];
    Covariance whole = models::block_diagonal(blocks);
    if (!models::is_split(whole) &&
        std::ranges::any_of(blocks, [](const Covariance* block) { return models::is_split(*block); }))
      context.note("not every block tells its cosmic variance from its draws, so the whole does not");
    return whole;
  }
};

COSMOLOOM_NODE(BlockCovariance);

}  // namespace cosmoloom::likelihoods
