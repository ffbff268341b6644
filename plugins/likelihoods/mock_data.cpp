#include <cosmoloom/plugin.hpp>

#include "models/inference/residuals.hpp"

namespace cosmoloom::likelihoods {

struct MockData {
  static constexpr auto type = "mock_data";
  static constexpr auto summary =
      "One realisation of a model at the parameters' values, from random numbers that no fit of it will "
      "share.";

  ModelInput<Summary> model{"model", "The statistic to mock"};
  Draws draws;

  Summary evaluate(const Context& context) const {
    const Model<Summary> simulate = context[model];
    for (const Parameter& parameter : simulate.parameters()) {
      if (!parameter.has_value)
        throw BadInput("parameter \"{}\" needs a \"value\" to make the mock at", parameter.name);
    }
    const Point truth{simulate.fiducial(), context[draws].bits(0)};
    const auto mock = simulate({&truth, 1})[0];
    if (!mock || models::is_empty_sample(*mock))
      throw BadInput("the model is empty or impossible at the parameters' values");
    if (mock->realisations > 0 && simulate.redrawn_nodes().empty()) {
      throw BadInput(
          "no node of the model draws anew, so the mock would be the model itself; remove a node's \"seed\"");
    }
    return *mock;
  }
};

COSMOLOOM_NODE(MockData);

}  // namespace cosmoloom::likelihoods
