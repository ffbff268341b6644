#include "models/inference/residuals.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

Residuals::Residuals(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
                     Correction correction)
    : Residuals(data, ErrorBudget(data, covariance, noise, correction)) {}

Residuals::Residuals(const Summary& data, const ErrorBudget& budget)
    : all_bins_(data.values.size()),
      bins_(budget.bins()),
      total_(budget.total()),
      scatter_(factorise(total_, data, bins_)),
      log_determinant_(scatter_.log_determinant()),
      region_correction_(budget.region_correction()) {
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
  const std::size_t n = bins_.size();
  const std::vector<double> relative = scatter_.whitened(submatrix(error, all_bins_, bins_));
  double trace = 0;
  for (std::size_t j = 0; j < n; ++j) trace += relative[j * (n + 1)];
  return std::sqrt(trace / static_cast<double>(n));
}

}  // namespace cosmoloom::models
