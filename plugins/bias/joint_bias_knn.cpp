#include <cosmoloom/plugin.hpp>

#include "models/limits.hpp"
#include "models/papers.hpp"
#include "slots.hpp"

namespace cosmoloom::bias {

struct JointBiasKnn {
  static constexpr auto type = "joint_bias_knn";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Predicts what joint_knn would measure for two biased tracers, or a tracer and the matter.";

  TracerSpheres spheres;
  Input<models::Biases> with{"with", "The second tracer; one without biases is the matter"};
  Option<double> with_density{
      "with_density", "Mean number density of the second tracer", {.unit = "(h/Mpc)^3", .above = 0}};
  Option<std::vector<std::vector<std::int64_t>>> k{
      "k", "Pairs of ranks, such as [[1, 1], [2, 1]]", {.min = 1, .max = models::highest_rank}};
  Citation paper{papers::knn_of_fields};

  void check(const Context& context) const {
    models::require_few_bins({models::RankRows(context[k]).axis().size(), context[spheres.r].values.size()});
  }

  Summary evaluate(const Context& context) const {
    const auto fields = spheres.smoothed(context);
    const std::array tracers{fields->population(context[spheres.tracer.biases], context[spheres.density]),
                             fields->population(context[with], context[with_density])};
    Summary cdf = spheres.predict(context, tracers, models::RankRows(context[k]));
    cdf.second_density = context[with_density];
    return cdf;
  }
};

COSMOLOOM_NODE(JointBiasKnn);

}  // namespace cosmoloom::bias
