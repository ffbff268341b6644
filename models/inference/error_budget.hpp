#pragma once

#include <cosmoloom/covariance.hpp>

#include <array>
#include <span>
#include <vector>

#include "models/inference/cholesky.hpp"
#include "models/inference/covariance_terms.hpp"

namespace cosmoloom::models {

/// The bins that count in both. Throws `BadInput` if there are none, or one of them is undefined.
std::vector<std::size_t> fitted_bins(const Summary& data, const Covariance& covariance);

/// The rows and columns `bins` of a matrix of `size` × `size`.
std::vector<double> submatrix(std::span<const double> matrix, std::size_t size,
                              std::span<const std::size_t> bins);

/// Of a covariance in those `bins` of the data. Throws `BadInput`, naming the bin, if it is singular.
Cholesky factorise(std::span<const double> covariance, const Summary& data,
                   std::span<const std::size_t> bins);

/// The covariance of data minus model, term by term, in the bins that count.
class ErrorBudget {
 public:
  /// Under a covariance that is not split, a sample's whole term counts as its draws.
  enum Term { data_draws, data_halos, model_halos, model_draws, model_error, finite_mocks, term_count };
  using Terms = std::array<double, term_count>;

  /// Throws `BadInput` if the bins disagree, the mocks are too few, or the covariance is singular.
  ErrorBudget(const Summary& data, const Covariance& covariance, const ModelNoise& noise,
              Correction correction);

  const std::vector<std::size_t>& bins() const { return bins_; }
  /// That of the block which needs the largest.
  RegionCorrection region_correction() const { return region_correction_; }
  std::vector<double> total() const;
  /// tr(M T) for each term T. With M = w wᵀ, it is what the term adds to the variance of wᵀ (data - model).
  Terms traces_with(std::span<const double> matrix) const;

 private:
  struct Factors {
    SampleVariance data, model;
    double mocks = 1, regions = 1;
  };

  Terms terms_at(std::size_t row, std::size_t column) const;
  void correct_for_regions(const Summary& data, const Covariance& covariance, std::size_t parameters);

  std::vector<std::size_t> bins_;
  std::vector<double> draws_, halos_, error_;  // The last two may be empty
  std::vector<Factors> factors_;               // For each bin
  RegionCorrection region_correction_;
};

}  // namespace cosmoloom::models
