#include <cosmoloom/plugin.hpp>

#include "models/inference/data_vector.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::likelihoods {

struct AverageRealisations {
  static constexpr auto type = "average_realisations";
  static constexpr int version = 2;
  static constexpr auto summary =
      "The mean of a model at the current parameters, over several seeds or over its list of files; a "
      "likelihood scales its noise to match.";

  ModelInput<Summary> model{"model", "The statistic"};
  Option<std::optional<std::int64_t>> realisations{
      "realisations",
      "How many; by default one for each of the model's files, or else 10",
      {.min = 1, .max = 1e7}};
  Draws draws;
  CurrentParameters current{model};

  Summary evaluate(const Context& context) const {
    const Model<Summary> simulate = context[model];
    if (!models::scatters(simulate))
      throw BadInput("no node of the model draws anew, so there is nothing to average");
    const auto results = simulate(
        models::realisations_of(simulate, context[current], context[realisations], 10, context[draws]),
        "realisations");
    std::vector<const Summary*> parts;
    for (const auto& result : results) {
      if (!result) throw Impossible("one of the realisations is impossible");
      parts.push_back(result.get());
    }
    const bool one_simulation = simulate.ensemble().size == 0 && !simulate.fixed_catalogs().empty();
    return models::average(parts, one_simulation ? 1 : parts.size());
  }
};

COSMOLOOM_NODE(AverageRealisations);

}  // namespace cosmoloom::likelihoods
