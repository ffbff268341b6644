#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include "models/inference/mocks.hpp"

namespace cosmoloom::likelihoods {

struct MockCovariance {
  static constexpr auto type = "mock_covariance";
  static constexpr auto summary =
      "The covariance of a statistic over realisations of a model at the fiducial parameters.";

  ModelInput<Summary> model{"model", "The statistic"};
  Option<std::int64_t> mocks{"mocks", "Number of realisations", {.fallback = 1000, .min = 2, .max = 1e7}};
  Draws draws;

  Covariance evaluate(const Context& context) const {
    const Model<Summary> simulate = context[model];
    const auto redrawn = simulate.redrawn_nodes(), fixed = simulate.fixed_catalogs();
    if (redrawn.empty())
      throw BadInput(
          "no node of the model draws anew, so all mocks would be the same; remove a node's \"seed\"");
    if (!fixed.empty()) {
      context.note(
          "all mocks share the catalogue \"{}\", so the covariance holds only the scatter of the draws in "
          "\"{}\": right "
          "for data made from that catalogue, too small for any other",
          fmt::join(fixed, "\" and \""), fmt::join(redrawn, "\" and \""));
    }
    std::vector<Point> points(context[mocks], {simulate.fiducial()});
    for (std::size_t i = 0; i < points.size(); ++i) points[i].seed = context[draws].bits(i);
    return models::covariance_of(simulate(points, "mocks"));
  }
};

COSMOLOOM_NODE(MockCovariance);

}  // namespace cosmoloom::likelihoods
