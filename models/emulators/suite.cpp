#include "models/emulators/suite.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>
#include <cmath>
#include <functional>

#include "models/inference/data_vector.hpp"
#include "models/inference/design.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

using Series = std::vector<std::shared_ptr<const Summary>>;

/// Appends one simulation's result at each point to that point's series.
void extend(std::span<Series> series, const Model<Summary>& model, Point simulation,
            std::span<const std::vector<double>> points) {
  std::vector<Point> batch;
  for (const auto& point : points) batch.emplace_back(simulation).parameters = point;
  const Series results = model(batch);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!results[i] || is_empty_sample(*results[i]))
      throw BadInput("a simulation's result is empty or impossible{}",
                     describe(model.parameters(), points[i]));
    series[i].push_back(results[i]);
  }
}

Summary mean_over(const Series& series) {
  std::vector<const Summary*> parts;
  for (const auto& part : series) parts.push_back(part.get());
  return average(parts);
}

std::vector<double> deviations(const std::vector<double>& covariance, std::size_t size) {
  std::vector<double> result(size);
  for (std::size_t i = 0; i < size; ++i) result[i] = std::sqrt(covariance[i * size + i]);
  return result;
}

Summary data_with_scatter(const Series& measured, const Series& predicted) {
  Summary mean = mean_over(measured);
  if (measured.size() < 2) return mean;
  std::vector<std::vector<double>> rows;
  for (const auto& one : measured) rows.push_back(one->values);
  mean.extras.set("scatter", deviations(moments(rows).covariance, mean.values.size()));
  for (std::size_t i = 0; i < rows.size(); ++i)
    std::ranges::transform(rows[i], predicted[i]->values, rows[i].begin(), std::minus());
  mean.extras.set("residual_scatter", deviations(moments(rows).covariance, mean.values.size()));
  return mean;
}

Emulator polynomial_through(const Points& design, const std::vector<Series>& results,
                            std::span<const Parameter> parameters, std::size_t degree) {
  const Ellipsoid region = Ellipsoid::around(design, parameters);
  Points inputs;
  std::vector<std::vector<double>> values, log_densities;
  std::vector<std::string> caveats;
  for (std::size_t i = 0; i < design.size(); ++i) {
    const Summary mean = mean_over(results[i]);
    inputs.push_back(region.to_ball(design[i]));
    values.push_back(mean.values);
    log_densities.push_back(log_densities_of(mean));
    if (!mean.caveat.empty()) caveats.push_back(mean.caveat);
  }
  const LinearFit fit = fit_linear(inputs, values, {degree});
  Emulator emulator{{}, region, fit.model, {}, mean_over(results[0])};
  if (!log_densities[0].empty()) emulator.log_density = fit_linear(inputs, log_densities, {degree}).model;
  emulator.layout.caveat.clear();
  emulator.layout.model_error = ModelError::of(fit.scatter);
  emulator.set_parameters(parameters);
  emulator.report.set("simulations", static_cast<std::int64_t>(results[0].size()))
      .set("misfit", deviations(fit.scatter, values[0].size()))
      .set("caveat_share", static_cast<double>(caveats.size()) / static_cast<double>(design.size()))
      .set("caveat", caveats.empty() ? std::string() : caveats[0]);
  return emulator;
}

void require_room_for_suite(const Suite& suite, const Summary& first, std::size_t degree,
                            std::size_t points) {
  const std::size_t simulations = suite.simulations.size();
  require_memory(
      static_cast<double>(sizeof(Summary) + first.bytes()) * static_cast<double>(points * simulations),
      fmt::format("{} simulations at {} points", simulations, points));
  require_room_for_fit(static_cast<double>(points),
                       static_cast<double>(term_count(suite.model.parameters().size(), degree)),
                       static_cast<double>(first.values.size()));
}

}  // namespace

Emulator emulate_suite(const Suite& suite, std::size_t degree, std::size_t points, const Random& random) {
  const std::vector<Parameter>& parameters = suite.model.parameters();
  if (const std::size_t terms = term_count(parameters.size(), degree); points < terms) {
    throw BadInput("{} points are too few for a polynomial of {} terms; raise \"points\" or lower \"degree\"",
                   points, terms);
  }
  Points design = sobol_design(parameters, points, random);
  design.insert(design.begin(), suite.model.fiducial());

  // The cache may hold only one simulation, so each is finished before the next begins. Its first point goes
  // alone, so that every thread helps to make it.
  std::vector<Series> predicted(design.size());
  Series measured;
  for (const Point& simulation : suite.simulations) {
    extend(predicted, suite.model, simulation, std::span(design).first(1));
    if (predicted[0].size() == 1) require_room_for_suite(suite, *predicted[0][0], degree, design.size());
    if (suite.data) {
      extend({&measured, 1}, *suite.data, simulation, Points{suite.data->fiducial()});
      require_same_bins(*measured.back(), "the data", *predicted[0].back(), "the model");
    }
    extend(std::span(predicted).subspan(1), suite.model, simulation, std::span(design).subspan(1));
    suite.progress(predicted[0].size());
  }
  Emulator emulator = polynomial_through(design, predicted, parameters, degree);
  if (suite.data) emulator.data = data_with_scatter(measured, predicted[0]);
  return emulator;
}

}  // namespace cosmoloom::models
