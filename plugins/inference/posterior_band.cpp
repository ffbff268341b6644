#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/inference/band.hpp"

namespace cosmoloom::inference {

struct PosteriorBand {
  static constexpr auto type = "posterior_band";
  static constexpr auto summary =
      "Evaluates a statistic across a posterior, and gives each bin's percentiles 2.5, 16, 50, 84 and 97.5.";

  Input<Samples> samples{"samples", "The posterior"};
  ModelInput<Summary> model{"model", "Any statistic of its parameters, whether it was fitted or not"};
  Option<std::int64_t> draws{
      "draws", "Points of the posterior at which to evaluate it", {.fallback = 400, .min = 40, .max = 1e6}};
  CurrentSeed seed{model};

  void check_parameters(const Context& context) const {
    std::vector<std::string> fixed;
    const std::vector<Parameter>& parameters = context[model].parameters();
    for (const Parameter& parameter : parameters) {
      if (std::ranges::count(context[samples].columns, parameter.name, &SampleColumn::name) == 0)
        fixed.push_back(parameter.name);
    }
    if (fixed.size() == parameters.size()) {
      throw BadInput(
          R"(the model depends on none of the posterior's parameters; write them in its options, as in "${}")",
          context[samples].columns.empty() ? "name" : context[samples].columns[0].name);
    }
    for (const std::string& name : fixed)
      context.warn(R"(the posterior has no parameter "{}", so the band holds it at its fiducial value)",
                   name);
  }

  Summary evaluate(const Context& context) const {
    check_parameters(context);
    std::vector<Point> points;
    for (auto& values :
         models::posterior_points(context[samples], context[model].parameters(), context[draws]))
      points.push_back({std::move(values), context[seed]});
    auto results = context[model](points, "draws");
    std::erase(results, nullptr);
    if (results.empty()) throw BadInput("the model rejects every draw of the posterior");
    return models::band_of(results);
  }
};

COSMOLOOM_NODE(PosteriorBand);

}  // namespace cosmoloom::inference
