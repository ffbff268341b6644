#include "comparison.hpp"
#include "models/papers.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::MockCorrection> {
  static constexpr std::array<std::string_view, 3> names{"hartlap", "percival", "none"};
};

namespace cosmoloom::likelihoods {

struct GaussianLikelihood {
  static constexpr auto type = "gaussian_likelihood";
  static constexpr int version = 2;
  static constexpr auto summary =
      "ln L = -chi2 / 2 of a model against data. The model's sampling noise and its stated error are "
      "added to the covariance, and the run lists each such term.";

  Comparison comparison;
  Option<models::MockCorrection> correction{"correction",
                                            "For a covariance from a finite number of mocks",
                                            {.fallback = models::MockCorrection::hartlap}};
  Citation hartlap{papers::hartlap, "correction", "hartlap"};
  Citation percival{papers::percival, "correction", "percival"};

  Scalar evaluate(const Context& context) const {
    return comparison.judge(context, {context[correction]},
                            [](double chi2, std::size_t) { return -chi2 / 2; });
  }
};

COSMOLOOM_NODE(GaussianLikelihood);

}  // namespace cosmoloom::likelihoods
