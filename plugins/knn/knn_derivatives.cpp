#include <cosmoloom/plugin.hpp>

#include "models/knn/radii.hpp"
#include "models/papers.hpp"
#include "spheres.hpp"

namespace cosmoloom::knn {

struct KnnDerivatives {
  static constexpr auto type = "knn_derivatives";
  static constexpr auto summary = "Derivatives in r of the kNN-CDFs, measured at r, r ± ε, ..., r ± 4ε.";
  static constexpr int version = 2;

  Spheres spheres;
  Option<double> epsilon{"epsilon",
                         "The stencil's step ε; a smaller one blurs less and needs more queries",
                         {.unit = "Mpc/h", .above = 0}};
  Option<std::vector<std::int64_t>> order{
      "order",
      "Orders of the derivatives",
      {.fallback = std::vector<std::int64_t>{1, 2, 3}, .min = 1, .max = 3}};
  Citation paper{papers::knn_geometry};

  void check(const Context& context) const { spheres.check(context); }

  Summary evaluate(const Context& context) const {
    std::array offsets = models::stencil_places;
    for (double& offset : offsets) offset *= context[epsilon];
    Summary result = spheres.measure(context, type, offsets);
    const std::vector<double> cdfs = std::exchange(result.values, {});
    const std::size_t bins = cdfs.size() / offsets.size();
    for (const std::int64_t n : context[order]) {
      for (std::size_t bin = 0; bin < bins; ++bin) {
        std::array<double, 9> around{};
        for (std::size_t i = 0; i < around.size(); ++i) around[i] = cdfs[i * bins + bin];
        result.values.push_back(models::stencil_derivative(n, around, context[epsilon]));
      }
    }
    result.axes.insert(
        result.axes.begin(),
        SummaryAxis{.name = "order", .values = {context[order].begin(), context[order].end()}});
    return result;
  }
};

COSMOLOOM_NODE(KnnDerivatives);

}  // namespace cosmoloom::knn
