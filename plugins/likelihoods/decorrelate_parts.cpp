#include <cosmoloom/plugin.hpp>

#include "models/inference/mocks.hpp"

namespace cosmoloom::likelihoods {

struct DecorrelateParts {
  static constexpr auto type = "decorrelate_parts";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Takes the parts of a concatenated statistic to be independent, as where the same mocks stand for "
      "samples at several redshifts.";

  Input<Covariance> covariance{"covariance", "Of the concatenation"};

  Covariance evaluate(const Context& context) const { return models::block_diagonal(context[covariance]); }
};

COSMOLOOM_NODE(DecorrelateParts);

}  // namespace cosmoloom::likelihoods
