#include "models/inference/derivatives.hpp"

#include <algorithm>

#include "models/inference/mocks.hpp"
#include "models/inference/posterior.hpp"

namespace cosmoloom::models {
namespace {

constexpr std::size_t usual_realisations = 100;

double step_of(const Parameter& parameter, const Steps& steps) {
  const auto given = steps.find(parameter.name);
  const double step =
      given != steps.end() ? given->second : parameter.proposal.value_or(parameter.prior.width() / 10);
  if (parameter.fiducial - step < parameter.prior.min() ||
      parameter.fiducial + step > parameter.prior.max()) {
    throw BadInput("a step of {} from {} = {} leaves its prior; set a smaller one in \"steps\"", step,
                   parameter.name, parameter.fiducial);
  }
  return step;
}

}  // namespace

Derivatives differentiate(const Model<Summary>& model, const Steps& steps,
                          std::optional<std::int64_t> realisations, const Summary& data,
                          const Residuals& residuals, const Random& random) {
  const std::vector<Parameter>& parameters = model.parameters();
  if (parameters.empty()) throw BadInput("the model has no parameter with a prior");
  for (const auto& [name, step] : steps) {
    if (std::ranges::count(parameters, name, &Parameter::name) == 0)
      throw BadInput("\"steps\" has \"{}\", which is not a free parameter of the model", name);
  }
  const std::vector<Point> centres = realisations_of(
      model, model.fiducial(), scatters(model) ? realisations : 1, usual_realisations, random);
  std::vector<Point> points;
  for (const Point& centre : centres) {
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      for (const double sign : {1, -1})
        points.emplace_back(centre).parameters[p] += sign * step_of(parameters[p], steps);
    }
  }
  const auto results = model(points, "derivatives");

  Derivatives derivatives(parameters.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::string where = describe(parameters, points[i].parameters);
    if (!results[i] || is_empty_sample(*results[i]))
      throw BadInput("the model is empty or impossible{}", where);
    require_same_bins(data, "the covariance", *results[i], "the model");
    residuals.require_defined(*results[i], where);
    if (i % 2 == 0) continue;
    const std::size_t p = i / 2 % parameters.size();
    const double width = 2 * step_of(parameters[p], steps);
    std::vector<double>& slope = derivatives[p].emplace_back(results[i - 1]->values);
    for (std::size_t bin = 0; bin < slope.size(); ++bin)
      slope[bin] = (slope[bin] - results[i]->values[bin]) / width;
  }
  return derivatives;
}

std::vector<double> mean_of(std::span<const std::vector<double>> rows) {
  std::vector<double> mean(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += row[i] / static_cast<double>(rows.size());
  }
  return mean;
}

}  // namespace cosmoloom::models
