#include <cosmoloom/plugin.hpp>

#include "models/inference/coverage.hpp"

namespace cosmoloom::inference {

struct Coverage {
  static constexpr auto type = "coverage";
  static constexpr auto summary =
      "Repeats a recovery on many mock data sets, and reports each parameter's bias, its pulls and how often "
      "its intervals hold the truth.";

  ModelInput<Samples> posterior{
      "posterior",
      "The fit of one mock. Pin the \"seed\" of whatever all fits are to share, such as the covariance"};
  Option<std::int64_t> data_sets{"data_sets", "How many", {.fallback = 200, .min = 2, .max = 1e5}};
  Draws draws;

  models::Coverage evaluate(const Context& context) const {
    const Model<Samples> fit = context[posterior];
    std::vector<Point> points(context[data_sets], {fit.fiducial()});
    for (std::size_t i = 0; i < points.size(); ++i) points[i].seed = context[draws].bits(i);
    std::string redone;
    for (const std::string& node : fit.redrawn_nodes())
      redone += (redone.empty() ? "\"" : ", \"") + node + "\"";
    if (redone.empty()) throw BadInput("nothing in the fit draws anew, so all data sets would be the same");
    context.note("for each data set, these draw anew: {}", redone);

    models::Coverage coverage = models::coverage_of(fit(points, "data sets"));
    if (const auto count = coverage.record.get<std::int64_t>("unconverged"))
      context.warn("{} of the fits have not converged", count);
    return coverage;
  }
};

COSMOLOOM_NODE(Coverage);

}  // namespace cosmoloom::inference
