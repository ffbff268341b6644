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
  std::size_t parameters = 0;  ///< That are sampled; Percival's factor needs it
};

/// 1 + B (bins - parameters) of Percival et al. 2022: how far a noisy covariance scatters the best fit.
double best_fit_scatter(double mocks, std::size_t bins, std::size_t parameters);

/// That correction as a factor on the covariance, for each of `bins`, from the size of the block it is in.
std::vector<double> mock_factors(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                 Correction correction);

/// What the model adds to the scatter of data minus model.
struct ModelNoise {
  double realisations = 0;  ///< 0 if it has no sampling noise
  std::optional<double> volume{};
  std::span<const double> error{};  ///< Bins × bins, or empty

  static ModelNoise of(const Summary& model);
};

/// The variance of a sample relative to that of `mock`. Where either volume is unknown they are taken to be
/// equal.
double relative_variance(const Summary& mock, double realisations, std::optional<double> volume);

/// The data's variance in units of the covariance.
double data_variance(const Summary& data, const Covariance& covariance);

/// The model's sampling variance in those units. Empty if nothing relates the two, as for a published
/// covariance of a sample of unknown volume.
std::optional<double> draw_variance(const Summary& data, const Covariance& covariance,
                                    const ModelNoise& noise);

// Each of these gives a sentence for every factor or term that applies, for the run's notes.

std::vector<std::string> notes_on_volume(const Summary& data, const Covariance& covariance);
std::vector<std::string> notes_on_mocks(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                        Correction correction);
std::vector<std::string> notes_on_model(const Summary& data, const Covariance& covariance,
                                        const Summary& model);

}  // namespace cosmoloom::models
