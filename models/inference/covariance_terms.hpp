#pragma once

#include <cosmoloom/covariance.hpp>

#include <optional>
#include <span>
#include <string>
#include <vector>

// How the covariance of data minus model is made from the one that is given, in numbers and in words.

namespace cosmoloom::models {

/// How a Gaussian likelihood allows for a covariance that was estimated from a finite number of mocks.
enum class MockCorrection { hartlap, percival, none };

struct Correction {
  MockCorrection kind = MockCorrection::hartlap;
  std::size_t parameters = 0;   ///< That are sampled; the scatter of the best fit depends on it
  bool t_distribution = false;  ///< Whether that allows for the mocks instead, though not for the regions
};

/// 1 + B (bins - parameters) of Percival et al. 2022: how far a noisy covariance scatters the best fit.
double best_fit_scatter(double mocks, std::size_t bins, std::size_t parameters);

/// How many of `bins` are in each of the covariance's blocks.
std::vector<std::size_t> block_sizes(const Covariance& covariance, const std::vector<std::size_t>& bins);

/// That correction as a factor on the covariance, for each of `bins`, from the size of the block it is in.
std::vector<double> mock_factors(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                 Correction correction);

/// The like for a cosmic variance that was estimated from regions, and may dominate in only some directions.
struct RegionCorrection {
  double factor = 1;
  double directions = 0;  ///< The effective number that it dominates, tr(C⁻¹H)

  /// `fractions` are the eigenvalues of C⁻¹H, and `regions` the degrees of freedom of H.
  static RegionCorrection of(std::span<const double> fractions, double regions, std::size_t parameters);
};

/// What a prediction from one simulation says of the data. Unless the covariance is split, that decides
/// whether the simulation's cosmic variance counts.
enum class Independence { unsaid, independent, shared };
Independence independence_of(const Summary& model);
void set_independence(Summary& model, Independence independence);

/// What the model adds to the scatter of data minus model.
struct ModelNoise {
  double realisations = 0;  ///< 0 if it has no sampling noise
  std::optional<double> volume{};
  std::span<const double> error{};  ///< Bins × bins, or empty
  std::optional<double> simulations{};
  std::vector<SummaryPart> parts{};  ///< Only if they differ in their noise; they overrule the members above
  Independence independence{};

  static ModelNoise of(const Summary& model);
};

inline bool is_split(const Covariance& covariance) { return covariance.halo_matrix.size() > 0; }

inline double simulations_of(const SummaryPart& part) { return part.simulations.value_or(part.realisations); }

/// Whether all parts have the same volume, realisations and simulations.
bool equally_noisy(std::span<const SummaryPart> parts);

/// A sample's variance, as factors on the covariance's two matrices. One that is not split is all `draws`.
struct SampleVariance {
  double draws = 0, halos = 0;
  bool is_upper_limit = false;  ///< Whether the whole was scaled as only its cosmic variance should be
};

/// A run of bins that lie in one part of the covariance, of the data and of the model.
struct Stretch {
  std::size_t first, end;
  SummaryPart mock, data, model;
  SampleVariance of_data;
  /// Empty if nothing relates the model to the covariance, as for a published one of an unknown volume.
  std::optional<SampleVariance> of_model;
};

std::vector<Stretch> stretches(const Summary& data, const Covariance& covariance, const ModelNoise& noise);

// Each of these gives a sentence for every factor or term that applies, for the run's notes or warnings.

std::vector<std::string> notes_on_volume(const Summary& data, const Covariance& covariance);
std::vector<std::string> notes_on_mocks(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                        Correction correction);
std::vector<std::string> notes_on_regions(const Covariance& covariance, RegionCorrection correction);
std::vector<std::string> notes_on_model(const Summary& data, const Covariance& covariance,
                                        const ModelNoise& noise, bool error_changes);
std::vector<std::string> warnings_on_estimate(const Covariance& covariance,
                                              const std::vector<std::size_t>& bins, Correction correction,
                                              RegionCorrection regions);

}  // namespace cosmoloom::models
