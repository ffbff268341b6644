#include "models/inference/error_budget.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {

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

std::vector<double> submatrix(std::span<const double> matrix, std::size_t size,
                              std::span<const std::size_t> bins) {
  std::vector<double> part;
  for (const std::size_t row : bins) {
    for (const std::size_t column : bins) part.push_back(matrix[row * size + column]);
  }
  return part;
}

Cholesky factorise(std::span<const double> covariance, const Summary& data,
                   std::span<const std::size_t> bins) {
  try {
    return {covariance, bins.size()};
  } catch (const SingularMatrix& singular) {
    throw BadInput("the covariance is singular: the bin at {} {}; mask it, or use fewer scales",
                   data.label(bins[singular.row]),
                   singular.varies ? "follows exactly from the bins before it" : "never varies");
  }
}

ErrorBudget::ErrorBudget(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
                         Correction correction)
    : bins_(fitted_bins(data, covariance)), draws_(submatrix(covariance.matrix, data.values.size(), bins_)) {
  const std::vector<double> for_mocks = mock_factors(covariance, bins_, correction);
  // The mocks' part must stand alone: a model's error would hide that it is singular, not mend it.
  factorise(draws_, data, bins_);
  if (is_split(covariance)) halos_ = submatrix(covariance.halo_matrix, data.values.size(), bins_);
  for (std::size_t i = 0; i < halos_.size(); ++i) draws_[i] -= halos_[i];
  if (!noise.error.empty()) error_ = submatrix(noise.error, data.values.size(), bins_);

  for (const Stretch& stretch : stretches(data, covariance, noise)) {
    const SampleVariance of_model = stretch.of_model.value_or(SampleVariance{});
    while (factors_.size() < bins_.size() && bins_[factors_.size()] < stretch.end) {
      factors_.push_back({stretch.of_data, of_model, for_mocks[factors_.size()]});
    }
  }
  const bool corrected = correction.kind != MockCorrection::none || correction.t_distribution;
  if (corrected && is_split(covariance) && covariance.halo_regions > 0)
    correct_for_regions(data, covariance, correction.parameters);
}

void ErrorBudget::correct_for_regions(const Summary& data, const Covariance& covariance,
                                      std::size_t parameters) {
  std::size_t first = 0;
  for (const std::size_t size : block_sizes(covariance, bins_)) {
    if (size == 0) continue;
    std::vector<double> whole, halos, fractions;
    for (std::size_t i = 0; i < size * size; ++i) {
      const Terms terms = terms_at(first + i / size, first + i % size);
      whole.push_back(std::accumulate(terms.begin(), terms.end(), 0.0));
      halos.push_back(terms[data_halos] + terms[model_halos]);
    }
    const Cholesky root = factorise(whole, data, std::span(bins_).subspan(first, size));
    for (const Eigenmode& mode : eigenmodes(root.whitened(std::move(halos)), size))
      fractions.push_back(mode.value);
    const auto own =
        RegionCorrection::of(fractions, static_cast<double>(covariance.halo_regions), parameters);
    for (Factors& factors : std::span(factors_).subspan(first, size)) factors.regions = own.factor;
    if (own.factor > region_correction_.factor) region_correction_ = own;
    first += size;
  }
}

ErrorBudget::Terms ErrorBudget::terms_at(std::size_t row, std::size_t column) const {
  const std::size_t at = row * bins_.size() + column;
  const Factors &a = factors_[row], &b = factors_[column];
  const double draws = draws_[at], halos = halos_.empty() ? 0 : halos_[at];
  // Two parts' cross block takes the geometric mean of their factors.
  const auto between = [](double x, double y) { return x == y ? x : std::sqrt(x * y); };
  Terms terms{};
  terms[data_draws] = between(a.data.draws, b.data.draws) * draws;
  terms[data_halos] = between(a.data.halos, b.data.halos) * halos;
  terms[model_halos] = between(a.model.halos, b.model.halos) * halos;
  terms[model_draws] = between(a.model.draws, b.model.draws) * draws;
  terms[model_error] = error_.empty() ? 0 : error_[at];
  terms[finite_mocks] = (between(a.mocks, b.mocks) - 1) * (terms[data_draws] + terms[model_draws]) +
                        (between(a.regions, b.regions) - 1) * (terms[data_halos] + terms[model_halos]);
  return terms;
}

std::vector<double> ErrorBudget::total() const {
  const std::size_t size = bins_.size();
  std::vector<double> sum(size * size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      const Terms terms = terms_at(row, column);
      sum[row * size + column] = std::accumulate(terms.begin(), terms.end(), 0.0);
    }
  }
  return sum;
}

ErrorBudget::Terms ErrorBudget::traces_with(std::span<const double> matrix) const {
  Terms traces{};
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    const Terms terms = terms_at(i / bins_.size(), i % bins_.size());
    for (std::size_t term = 0; term < term_count; ++term) traces[term] += matrix[i] * terms[term];
  }
  return traces;
}

}  // namespace cosmoloom::models
