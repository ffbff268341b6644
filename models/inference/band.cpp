#include "models/inference/band.hpp"

#include <cosmoloom/error.hpp>

#include <gsl/gsl_statistics_double.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {

std::vector<std::vector<double>> posterior_points(const Samples& samples,
                                                  std::span<const Parameter> parameters, std::size_t count) {
  double total = 0;
  for (const Chain& chain : samples.chains)
    total = std::accumulate(chain.weights.begin(), chain.weights.end(), total);
  if (!(total > 0)) throw BadInput("the posterior has no samples");

  const auto point_at = [&](const Chain& chain, std::size_t row) {
    std::vector<double> point;
    for (const Parameter& parameter : parameters) {
      const std::size_t column =
          std::ranges::find(samples.columns, parameter.name, &SampleColumn::name) - samples.columns.begin();
      point.push_back(column < samples.columns.size() ? chain.values[row * samples.columns.size() + column]
                                                      : parameter.fiducial);
    }
    return point;
  };
  std::vector<std::vector<double>> points;
  double passed = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      passed += chain.weights[row];
      while ((static_cast<double>(points.size()) + 0.5) / static_cast<double>(count) * total < passed)
        points.push_back(point_at(chain, row));
    }
  }
  return points;
}

Summary band_of(std::span<const std::shared_ptr<const Summary>> draws) {
  const std::vector percentiles{2.5, 16.0, 50.0, 84.0, 97.5};
  const Summary& first = *draws[0];
  for (const auto& draw : draws)
    require_same_bins(first, "the model at one draw", *draw, "the model at another");
  if (std::ranges::count(first.axes, "percentile", &SummaryAxis::name) > 0)
    throw BadInput(R"(the model has an axis "percentile" already)");

  const std::size_t bins = first.values.size();
  Summary band{.statistic = "posterior_band of " + first.statistic, .axes = first.axes, .realisations = 0};
  band.axes.insert(band.axes.begin(), {.name = "percentile", .values = percentiles});
  band.values.assign(percentiles.size() * bins, std::nan(""));
  band.extras.set("draws", static_cast<std::int64_t>(draws.size()));
  for (std::size_t i = 0; i < percentiles.size(); ++i)
    band.mask.insert(band.mask.end(), first.mask.begin(), first.mask.end());

  std::vector<double> values(draws.size());
  for (std::size_t bin = 0; bin < bins; ++bin) {
    std::ranges::transform(draws, values.begin(), [&](const auto& draw) { return draw->values[bin]; });
    if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) continue;
    std::ranges::sort(values);
    for (std::size_t i = 0; i < percentiles.size(); ++i) {
      band.values[i * bins + bin] =
          gsl_stats_quantile_from_sorted_data(values.data(), 1, values.size(), percentiles[i] / 100);
    }
  }
  return band;
}

}  // namespace cosmoloom::models
