#include <cosmoloom/plugin.hpp>

#include "derivation.hpp"
#include "models/knn_theory/predictions.hpp"

namespace cosmoloom::knn_theory {

struct KnnGaussianity {
  static constexpr auto type = "knn_gaussianity";
  static constexpr auto summary =
      "Each kNN-CDF beyond the second, minus what the first two predict for it; zero for a Gaussian field.";

  Input<Summary> cdf{"cdf", "CDFs with k = 1, 2 and any higher ones"};

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    input.require_counts();
    input.require_volume_filling_queries();
    input.require_ranks(1, 2);
    std::vector<std::int64_t> tested = input.ranks();
    tested.erase(tested.begin(), tested.begin() + 2);
    if (tested.empty()) throw BadInput(R"("cdf" has no k beyond 2, so there is nothing to test)");
    const Derivation derivation(input, [&](std::span<const double> tails, std::size_t) {
      const std::vector<double> gaussian =
          models::GaussianCounts::matching(tails[0], tails[1]).tails(tested.back());
      std::vector<double> residuals;
      for (const std::int64_t k : tested) residuals.push_back(tails[k - 1] - gaussian[k - 1]);
      return residuals;
    });
    return derivation.summary(type, SummaryAxis{.name = "k", .values = {tested.begin(), tested.end()}});
  }
};

COSMOLOOM_NODE(KnnGaussianity);

}  // namespace cosmoloom::knn_theory
