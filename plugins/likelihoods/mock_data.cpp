#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include "models/inference/mocks.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::likelihoods {

struct MockData {
  static constexpr auto type = "mock_data";
  static constexpr auto summary =
      "One realisation of a model at the parameters' values, from random numbers that no fit of it will "
      "share.";

  ModelInput<Summary> model{"model", "The statistic to mock"};
  Option<bool> independent{
      "independent",
      "Also draws the simulation anew, as real data do not share the model's: every node "
      "above that a \"seed\" pins, such as mock_halos, gives another realisation",
      {.fallback = false}};
  Draws draws;

  Summary evaluate(const Context& context) const {
    const Model<Summary> simulate = context[model];
    for (const Parameter& parameter : simulate.parameters()) {
      if (!parameter.has_value)
        throw BadInput("parameter \"{}\" needs a \"value\" to make the mock at", parameter.name);
    }
    const bool redrawn = context[independent] && models::can_redraw_simulation(simulate);
    const Point truth{.parameters = simulate.fiducial(),
                      .seed = context[draws].bits(0),
                      .simulation = redrawn ? context[draws].bits(1) | 1 : 0};
    const auto mock = simulate({&truth, 1})[0];
    if (!mock || models::is_empty_sample(*mock))
      throw BadInput("the model is empty or impossible at the parameters' values");
    if (mock->realisations > 0 && simulate.redrawn_nodes().empty() && !redrawn) {
      throw BadInput(
          "no node of the model draws anew, so the mock would be the model itself; remove a node's \"seed\"");
    }
    tell_of_simulation(context, redrawn);
    return *mock;
  }

  void tell_of_simulation(const Context& context, bool redrawn) const {
    const std::vector<std::string> shared = context[model].fixed_catalogs();
    if (redrawn) {
      context.note("is drawn in a realisation of its own of \"{}\", which the model does not share",
                   fmt::join(context[model].pinned_nodes(), "\" and \""));
    } else if (!shared.empty() && context[independent]) {
      context.warn(
          "the catalogue \"{}\" cannot be drawn anew, so these data share it with the model and have no "
          "cosmic "
          "variance; a fit of them is a closure test",
          fmt::join(shared, "\" and \""));
    } else if (!shared.empty()) {
      context.note(
          "is drawn in the catalogue \"{}\", so a fit by a model that shares it is a closure test: it checks "
          "the method, and not the errors that real data would have",
          fmt::join(shared, "\" and \""));
    }
  }
};

COSMOLOOM_NODE(MockData);

}  // namespace cosmoloom::likelihoods
