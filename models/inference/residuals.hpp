#pragma once

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/summary.hpp>

#include <span>
#include <vector>

#include "models/inference/cholesky.hpp"
#include "models/inference/covariance_terms.hpp"
#include "models/inference/error_budget.hpp"

namespace cosmoloom::models {

struct Misfit {
  double chi2;
  double log_determinant = 0;  ///< Of the covariance with the model's error, over that without
};

/// Judges a model against data, in the bins that count in both the data and the covariance. The covariance of
/// data minus model is the total of an `ErrorBudget`.
class Residuals {
 public:
  /// Throws `BadInput` if the bins disagree, the mocks are too few, or the covariance is singular.
  Residuals(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
            Correction correction = {});
  Residuals(const Summary& data, const ErrorBudget& budget);

  const std::vector<std::size_t>& bins() const { return bins_; }
  double log_determinant() const { return log_determinant_; }
  RegionCorrection region_correction() const { return region_correction_; }
  /// Throws `BadInput` if the model is undefined in one of those bins. `where` ends the message.
  void require_defined(const Summary& model, std::string_view where = {}) const;
  /// `model` has a value for every bin, masked ones included.
  double chi2(std::span<const double> model) const;
  /// For a model whose error changes with the parameters, and so was not given to the constructor.
  Misfit with_own_error(const Summary& model) const;
  /// A difference of two models, in the bins that count, in units of the scatter.
  std::vector<double> whitened(std::span<const double> difference) const;
  /// C⁻¹ times it, in those bins.
  std::vector<double> weighted(std::span<const double> difference) const;
  /// The root mean square, over independent directions, of an `error` (bins × bins) in units of the scatter.
  double relative_size(std::span<const double> error) const;

 private:
  std::vector<double> data_minus(std::span<const double> model) const;

  std::size_t all_bins_;
  std::vector<std::size_t> bins_;
  std::vector<double> data_, total_;
  Cholesky scatter_;
  double log_determinant_;
  RegionCorrection region_correction_;
};

/// Whether a model's summary is undefined because its catalogue has fewer than two objects.
bool lacks_objects(const Summary& model);

/// Likewise, or it comes from a catalogue with nothing in it.
inline bool is_empty_sample(const Summary& model) {
  return model.number_density == 0.0 || lacks_objects(model);
}

}  // namespace cosmoloom::models
