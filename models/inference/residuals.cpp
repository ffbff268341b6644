#include "models/inference/residuals.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

std::vector<double> total_covariance(const Summary& data, const Covariance& covariance,
                                     const ModelNoise& noise, Correction correction,
                                     const std::vector<std::size_t>& bins) {
  const std::vector<double> factors = mock_factors(covariance, bins, correction);
  const double scale = data_variance(data, covariance) + draw_variance(data, covariance, noise).value_or(0);
  const std::vector<double> mocks = submatrix(covariance.matrix, data.values.size(), bins);
  std::vector<double> total = noise.error.empty() ? std::vector<double>(mocks.size())
                                                  : submatrix(noise.error, data.values.size(), bins);
  for (std::size_t i = 0; i < total.size(); ++i) total[i] += scale * factors[i / bins.size()] * mocks[i];
  return total;
}

Cholesky factorise(std::span<const double> total, const Summary& data, const Covariance& covariance,
                   const std::vector<std::size_t>& bins) {
  try {
    // The mocks' part must stand alone: a model's error would hide that it is singular, not mend it.
    const Cholesky checked(submatrix(covariance.matrix, data.values.size(), bins), bins.size());
    return {total, bins.size()};
  } catch (const SingularMatrix& singular) {
    throw BadInput("the covariance is singular: the bin at {} {}; mask it, or use fewer scales",
                   data.label(bins[singular.row]),
                   singular.varies ? "follows exactly from the bins before it" : "never varies");
  }
}

}  // namespace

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

Residuals::Residuals(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
                     Correction correction)
    : all_bins_(data.values.size()),
      bins_(fitted_bins(data, covariance)),
      total_(total_covariance(data, covariance, noise, correction, bins_)),
      scatter_(factorise(total_, data, covariance, bins_)),
      log_determinant_(scatter_.log_determinant()) {
  for (const std::size_t bin : bins_) data_.push_back(data.values[bin]);
}

bool lacks_objects(const Summary& model) {
  const std::optional<double>&density = model.number_density, &volume = model.volume;
  const bool few = density == 0.0 || (density && volume && *density * *volume < 1.5);
  return few && std::ranges::any_of(model.values, [](double value) { return std::isnan(value); });
}

void Residuals::require_defined(const Summary& model, std::string_view where) const {
  for (const std::size_t bin : bins_) {
    if (std::isfinite(model.values[bin])) continue;
    throw BadInput("the model ({}) is {} at {}{}", model.statistic, model.values[bin], model.label(bin),
                   where);
  }
}

std::vector<double> Residuals::data_minus(std::span<const double> model) const {
  std::vector<double> difference = data_;
  for (std::size_t i = 0; i < bins_.size(); ++i) difference[i] -= model[bins_[i]];
  return difference;
}

double Residuals::chi2(std::span<const double> model) const { return scatter_.chi2(data_minus(model)); }

Misfit Residuals::with_own_error(const Summary& model) const {
  const std::size_t n = bins_.size();
  const Shared<double>& error = model.model_error.value().covariance;
  std::vector<double> total = total_;
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = i; j < n; ++j) total[i * n + j] += error[bins_[i] * all_bins_ + bins_[j]];
  }
  try {
    const Cholesky scatter(total, n);
    return {scatter.chi2(data_minus(model.values)), scatter.log_determinant() - log_determinant_};
  } catch (const SingularMatrix& singular) {
    const std::size_t bin = bins_[singular.row];
    if (!std::isfinite(error[bin * (all_bins_ + 1)]))
      throw BadInput("the error of the model ({}) is undefined at {}", model.statistic, model.label(bin));
    throw Impossible("the model's error is so large that the data's is lost in rounding");
  }
}

std::vector<double> Residuals::whitened(std::span<const double> difference) const {
  std::vector<double> kept;
  for (const std::size_t bin : bins_) kept.push_back(difference[bin]);
  scatter_.whiten(kept);
  return kept;
}

std::vector<double> Residuals::weighted(std::span<const double> difference) const {
  std::vector<double> kept = whitened(difference);
  scatter_.whiten_transposed(kept);
  return kept;
}

double Residuals::relative_size(std::span<const double> error) const {
  // The trace of L⁻¹ E L⁻ᵀ.
  const std::size_t n = bins_.size();
  std::vector<std::vector<double>> half;
  for (const std::size_t bin : bins_) half.push_back(whitened(error.subspan(bin * all_bins_, all_bins_)));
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
