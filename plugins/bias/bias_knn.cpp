#include <cosmoloom/plugin.hpp>

#include "models/limits.hpp"
#include "models/papers.hpp"
#include "slots.hpp"

namespace cosmoloom::bias {

struct BiasKnn {
  static constexpr auto type = "bias_knn";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Predicts what knn would measure for a biased tracer; new biases cost no Fourier transform.";

  TracerSpheres spheres;
  Option<std::vector<std::int64_t>> k{
      "k", "Ranks of the neighbours, rising; 1 is the nearest", {.min = 1, .max = models::highest_rank}};
  Citation paper{papers::knn_of_fields};

  void check(const Context& context) const {
    models::require_few_bins({models::RankRows(context[k]).axis().size(), context[spheres.r].values.size()});
  }

  Summary evaluate(const Context& context) const {
    const auto fields = spheres.smoothed(context);
    const std::array points{fields->population(context[spheres.tracer.biases], context[spheres.density])};
    return spheres.predict(context, points, models::RankRows(context[k]));
  }
};

COSMOLOOM_NODE(BiasKnn);

}  // namespace cosmoloom::bias
