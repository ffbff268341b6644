#include "models/inference/compression.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/data_vector.hpp"

namespace cosmoloom::models {
namespace {

Summary masked_mean(const Covariance& covariance, std::span<const std::size_t> bins) {
  Summary centre = covariance.mean;
  centre.mask.assign(centre.values.size(), false);
  for (const std::size_t bin : bins) centre.mask[bin] = true;
  return centre;
}

/// `values` has a number for every bin.
std::vector<double> project(const Compression& compression, std::span<const double> values) {
  std::vector<double> kept, components;
  kept.reserve(values.size());
  components.reserve(compression.axis.size());
  for (std::size_t bin = 0; bin < values.size(); ++bin) {
    if (compression.centre.counts(bin)) kept.push_back(values[bin]);
  }
  for (std::size_t c = 0; c < compression.axis.size(); ++c)
    components.push_back(dot(kept, std::span(compression.weights).subspan(c * kept.size())));
  return components;
}

}  // namespace

Summary Compression::operator()(const Summary& summary) const {
  require_same_bins(centre, "the compression", summary, "the summary");
  std::vector<double> offsets = summary.values;
  for (std::size_t bin = 0; bin < offsets.size(); ++bin) {
    if (centre.counts(bin) && !summary.counts(bin))
      throw BadInput("the compression uses the masked bin at {}; make it with these data",
                     summary.label(bin));
    offsets[bin] -= centre.values[bin];
  }
  Summary result{method + " of " + summary.statistic, {axis}, project(*this, offsets)};
  inherit_sample(summary, result);
  const std::size_t bins = offsets.size(), regions = summary.by_region.size() / bins;
  std::vector<double> by_region;
  for (std::size_t region = 0; region < regions; ++region) {
    for (std::size_t bin = 0; bin < bins; ++bin)
      offsets[bin] =
          summary.by_region[region * bins + bin] - centre.values[bin] / static_cast<double>(regions);
    std::ranges::copy(project(*this, offsets), std::back_inserter(by_region));
  }
  if (regions > 0) result.by_region = std::move(by_region);
  return result;
}

ModelError Compression::compressed(const ModelError& error) const {
  const std::size_t bins = centre.values.size();
  std::vector<std::vector<double>> half(axis.size(), std::vector<double>(bins));
  for (std::size_t row = 0; row < bins; ++row) {
    const std::vector<double> projected =
        project(*this, std::span<const double>(error.covariance).subspan(row * bins, bins));
    for (std::size_t c = 0; c < projected.size(); ++c) half[c][row] = projected[c];
  }
  std::vector<double> matrix;
  for (const auto& column : half) std::ranges::copy(project(*this, column), std::back_inserter(matrix));
  std::vector<double> deviations;
  for (std::size_t first = 0; first < error.deviations.size(); first += bins) {
    std::ranges::copy(project(*this, std::span<const double>(error.deviations).subspan(first, bins)),
                      std::back_inserter(deviations));
  }
  ModelError result = ModelError::of(std::move(matrix));
  result.deviations = std::move(deviations);
  result.box_fingerprint = error.box_fingerprint;
  return result;
}

Record Compression::to_record() const {
  const Summary components{method, {axis}, std::vector<double>(axis.size())};
  Record record;
  record.set("centre", centre.to_record()).set("components", components.to_record());
  return record.set("weights", Array<double>{{axis.size(), weights.size() / axis.size()}, weights});
}

Compression Compression::from_record(const Record& record) {
  const Summary components = Summary::from_record(record.get<Record>("components"));
  return {components.statistic, Summary::from_record(record.get<Record>("centre")), components.axes.at(0),
          record.numbers("weights")};
}

Compression principal_components(const Summary& data, const Covariance& covariance, std::size_t count) {
  const std::vector<std::size_t> bins = fitted_bins(data, covariance);
  const std::size_t size = bins.size();
  std::vector<double> correlation = submatrix(covariance.matrix, data.values.size(), bins), scales;
  // A bin that never varies gets no weight.
  for (std::size_t i = 0; i < size; ++i)
    scales.push_back(correlation[i * (size + 1)] > 0 ? 1 / std::sqrt(correlation[i * (size + 1)]) : 0);
  for (std::size_t i = 0; i < correlation.size(); ++i) correlation[i] *= scales[i / size] * scales[i % size];

  Compression compression{"pca", masked_mean(covariance, bins), {"component"}, {}};
  for (const auto& [variance, direction] : eigenmodes(correlation, size)) {
    if (compression.axis.size() == count || variance < 1e-10) break;
    compression.axis.values.push_back(static_cast<double>(compression.axis.size() + 1));
    for (std::size_t i = 0; i < size; ++i)
      compression.weights.push_back(direction[i] * scales[i] / std::sqrt(variance));
  }
  if (compression.axis.size() < count)
    throw BadInput("{} components are asked for, but the covariance has only {}", count,
                   compression.axis.size());
  return compression;
}

Compression moped(const Covariance& covariance, const Residuals& residuals, const Derivatives& derivatives) {
  const std::size_t size = derivatives.slopes.size(), bins = residuals.bins().size();
  Compression compression{
      "moped", masked_mean(covariance, residuals.bins()), {"parameter"}, std::vector<double>(size * bins)};
  std::vector<std::vector<double>> whitened, scores;
  for (const Slopes& slopes : derivatives.slopes) {
    compression.axis.labels.push_back(slopes.parameter);
    whitened.push_back(residuals.whitened(mean_of(slopes.rows)));
    scores.push_back(residuals.weighted(mean_of(slopes.rows)));
  }
  std::vector<double> fisher;
  for (std::size_t i = 0; i < size * size; ++i) fisher.push_back(dot(whitened[i / size], whitened[i % size]));
  try {
    // The scores have the Fisher matrix as their covariance, so whitening them is the paper's Gram-Schmidt
    // step.
    const Cholesky root(fisher, size);
    for (std::size_t bin = 0; bin < bins; ++bin) {
      std::vector<double> column;
      for (const auto& score : scores) column.push_back(score[bin]);
      root.whiten(column);
      for (std::size_t p = 0; p < size; ++p) compression.weights[p * bins + bin] = column[p];
    }
  } catch (const SingularMatrix& singular) {
    throw BadInput("the statistic says nothing of \"{}\" that it does not of the parameters before it",
                   derivatives.slopes[singular.row].parameter);
  }
  return compression;
}

}  // namespace cosmoloom::models
