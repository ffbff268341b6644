#include "models/inference/residuals.hpp"

#include <cmath>

namespace cosmoloom::models {
namespace {

std::vector<std::size_t> fitted_bins(const Summary& data, const Covariance& covariance) {
  require_same_bins(data, "the data", covariance.mean, "the covariance");
  const std::size_t size = data.values.size();
  std::vector<std::size_t> bins;
  for (std::size_t bin = 0; bin < size; ++bin) {
    if (!data.counts(bin) || !covariance.mean.counts(bin)) continue;
    if (!std::isfinite(data.values[bin]))
      throw BadInput("the data are undefined at {}; mask that bin", data.label(bin));
    if (!std::isfinite(covariance.matrix[bin * size + bin])) {
      throw BadInput("the covariance is undefined at {}; mask that bin", data.label(bin));
    }
    bins.push_back(bin);
  }
  if (bins.empty()) throw BadInput("every bin is masked, so there is nothing to fit");
  return bins;
}

/// The factor on the covariance that makes its inverse unbiased (Hartlap, Simon & Schneider 2007).
double mock_inflation(const Covariance& covariance, std::size_t bins, MockCorrection correction) {
  if (!covariance.mocks) return 1;
  const auto mocks = static_cast<double>(*covariance.mocks), size = static_cast<double>(bins);
  const double needed = size + (correction == MockCorrection::hartlap ? 3 : 1);
  if (mocks < needed) {
    throw BadInput("{} mocks are too few for {} bins: at least {} are needed, and {} or more would be better",
                   mocks, bins, needed, 10 * bins);
  }
  return correction == MockCorrection::hartlap ? (mocks - 1) / (mocks - size - 2) : 1;
}

/// The variance of a sample relative to a mock's. Where either volume is unknown they are taken to be equal.
double relative_variance(const Summary& mock, double realisations, std::optional<double> volume) {
  if (realisations == 0) return 0;
  return (mock.volume && volume ? *mock.volume / *volume : 1) * std::max(mock.realisations, 1.0) /
         realisations;
}

Cholesky factorise(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
                   MockCorrection correction, const std::vector<std::size_t>& bins) {
  const double scale = mock_inflation(covariance, bins.size(), correction) *
                       (relative_variance(covariance.mean, std::max(data.realisations, 1.0), data.volume) +
                        relative_variance(covariance.mean, noise.realisations, noise.volume));
  std::vector<double> mocks, total;
  for (const std::size_t row : bins) {
    for (const std::size_t column : bins) {
      const std::size_t entry = row * data.values.size() + column;
      mocks.push_back(covariance.matrix[entry]);
      total.push_back(scale * mocks.back() + (noise.error.empty() ? 0 : noise.error[entry]));
    }
  }
  try {
    // The mocks' part must stand alone: a model's error would hide that it is singular, not mend it.
    const Cholesky checked(mocks, bins.size());
    return {total, bins.size()};
  } catch (const SingularMatrix& singular) {
    throw BadInput("the covariance is singular: the bin at {} {}; mask it, or use fewer scales",
                   data.label(bins[singular.row]),
                   singular.varies ? "follows exactly from the bins before it" : "never varies");
  }
}

}  // namespace

ModelNoise ModelNoise::of(const Summary& model) {
  ModelNoise noise{model.realisations, model.volume};
  if (model.model_error) noise.error = model.model_error->covariance;
  return noise;
}

Residuals::Residuals(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
                     MockCorrection correction)
    : all_bins_(data.values.size()),
      bins_(fitted_bins(data, covariance)),
      scatter_(factorise(data, covariance, noise, correction, bins_)) {
  for (const std::size_t bin : bins_) data_.push_back(data.values[bin]);
}

void Residuals::require_defined(const Summary& model, std::string_view where) const {
  for (const std::size_t bin : bins_) {
    if (std::isfinite(model.values[bin])) continue;
    throw BadInput("the model ({}) is {} at {}{}", model.statistic, model.values[bin], model.label(bin),
                   where);
  }
}

double Residuals::chi2(std::span<const double> model) const {
  std::vector<double> difference = data_;
  for (std::size_t i = 0; i < bins_.size(); ++i) difference[i] -= model[bins_[i]];
  return scatter_.chi2(std::move(difference));
}

std::vector<double> Residuals::whitened(std::span<const double> values) const {
  std::vector<double> kept;
  for (const std::size_t bin : bins_) kept.push_back(values[bin]);
  scatter_.whiten(kept);
  return kept;
}

double Residuals::relative_size(std::span<const double> error) const {
  // The trace of L⁻¹ E L⁻ᵀ.
  const std::size_t n = bins_.size();
  std::vector<std::vector<double>> half(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) half[i][j] = error[bins_[i] * all_bins_ + bins_[j]];
    scatter_.whiten(half[i]);
  }
  double trace = 0;
  for (std::size_t j = 0; j < n; ++j) {
    std::vector<double> column(n);
    for (std::size_t i = 0; i < n; ++i) column[i] = half[i][j];
    scatter_.whiten(column);
    trace += column[j];
  }
  return std::sqrt(trace / static_cast<double>(n));
}

}  // namespace cosmoloom::models
