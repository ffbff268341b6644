#include <cosmoloom/plugin.hpp>

#include "derivation.hpp"
#include "models/knn_theory/predictions.hpp"

namespace cosmoloom::knn_theory {

struct KnnDensityVariance {
  static constexpr auto type = "knn_density_variance";
  static constexpr auto summary =
      "The number density, and the variance of the density contrast, of the Gaussian field that has the "
      "first two "
      "kNN-CDFs.";

  Input<Summary> cdf{"cdf", "CDFs in spheres or cylinders, with k = 1 and 2"};

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    input.require_counts();
    input.require_lengths();
    input.require_volume_filling_queries();
    input.require_ranks(1, 2);
    const Derivation derivation(input, [&](std::span<const double> tails, std::size_t cell) {
      const auto [mean, excess] = models::GaussianCounts::matching(tails[0], tails[1]);
      return std::vector{mean / input.cell_volume(cell), excess / (mean * mean)};
    });
    return derivation.summary(type, SummaryAxis{.name = "quantity", .labels = {"density", "variance"}});
  }
};

COSMOLOOM_NODE(KnnDensityVariance);

}  // namespace cosmoloom::knn_theory
