#include "models/inference/covariance_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/inference/joined_error.hpp"
#include "models/inference/published.hpp"

namespace cosmoloom::models {
namespace {

void require_mocks(double mocks, std::size_t bins, std::size_t spare) {
  if (mocks > static_cast<double>(bins + spare)) return;
  throw BadInput("{} mocks are too few for {} bins: at least {} are needed, and {} or more would be better",
                 mocks, bins, bins + spare + 1, 10 * bins);
}

/// The factor on a covariance of `bins` bins from `mocks` mocks.
double mock_inflation(double mocks, std::size_t bins, Correction correction) {
  const auto size = static_cast<double>(bins);
  switch (correction.kind) {
    case MockCorrection::hartlap:  // Hartlap, Simon & Schneider 2007
      require_mocks(mocks, bins, 2);
      return (mocks - 1) / (mocks - size - 2);
    case MockCorrection::percival:  // The Gaussian form of Percival et al. 2022
      return (mocks - 1) * best_fit_scatter(mocks, bins, correction.parameters) /
             (mocks - size + static_cast<double>(correction.parameters) - 1);
    default:
      require_mocks(mocks, bins, 0);
      return 1;
  }
}

/// Such as "4 x 1e+09 (Mpc/h)^3".
std::string sample_size(double realisations, std::optional<double> volume) {
  if (!volume) return fmt::format("{:.3g} realisation{}", realisations, realisations == 1 ? "" : "s");
  return fmt::format("{}{:.3g} (Mpc/h)^3", realisations == 1 ? "" : fmt::format("{:.3g} x ", realisations),
                     *volume);
}

/// The sample whose scatter a covariance is. One that does not know its volume is used for the data as it
/// is, and so has theirs.
Summary described_sample(const Summary& data, const Covariance& covariance) {
  return {.statistic = "",
          .volume = covariance.mean.volume ? covariance.mean.volume : data.volume,
          .realisations = std::max(covariance.mean.realisations, 1.0)};
}

std::string note_on_draws(const Summary& data, const Covariance& covariance, const Summary& model) {
  const std::optional<double> variance = draw_variance(data, covariance, ModelNoise::of(model));
  if (!variance) {
    return fmt::format(
        "the model's own sampling noise is not added to the covariance, because the {} volume is unknown; {}",
        data.volume ? "model's" : "data's",
        data.volume ? "survey_density gives a statistic of a survey its volume"
                    : "to add it, give read_summary the sample's \"volume\"");
  }
  const Summary sample = described_sample(data, covariance);
  return fmt::format(
      "the model's own sampling noise is added, as {:.3g} times the covariance: {}", *variance,
      sample.volume && model.volume
          ? fmt::format("that is for {}, and the model for {}",
                        sample_size(sample.realisations, sample.volume),
                        sample_size(model.realisations, model.volume))
          : "the model's volume is unknown, and is taken to be that of the covariance's sample");
}

}  // namespace

double best_fit_scatter(double mocks, std::size_t bins, std::size_t parameters) {
  require_mocks(mocks, bins, 4);
  const double spare = mocks - static_cast<double>(bins), b = (spare - 2) / ((spare - 1) * (spare - 4));
  return 1 + b * std::max(0.0, static_cast<double>(bins) - static_cast<double>(parameters));
}

std::vector<double> mock_factors(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                 Correction correction) {
  std::vector<double> factors;
  if (!covariance.mocks) return std::vector(bins.size(), 1.0);
  const auto all = static_cast<std::int64_t>(covariance.mean.values.size());
  std::size_t end = 0;
  for (const std::int64_t block : covariance.blocks.empty() ? std::vector{all} : covariance.blocks) {
    const auto filled = static_cast<std::size_t>(std::ranges::lower_bound(bins, end += block) - bins.begin());
    factors.resize(
        filled, mock_inflation(static_cast<double>(*covariance.mocks), filled - factors.size(), correction));
  }
  return factors;
}

double relative_variance(const Summary& mock, double realisations, std::optional<double> volume) {
  if (realisations == 0) return 0;
  return (mock.volume && volume ? *mock.volume / *volume : 1) * std::max(mock.realisations, 1.0) /
         realisations;
}

ModelNoise ModelNoise::of(const Summary& model) {
  ModelNoise noise{model.realisations, model.volume};
  if (model.model_error) noise.error = model.model_error->covariance;
  return noise;
}

double data_variance(const Summary& data, const Covariance& covariance) {
  return relative_variance(covariance.mean, std::max(data.realisations, 1.0), data.volume);
}

std::optional<double> draw_variance(const Summary& data, const Covariance& covariance,
                                    const ModelNoise& noise) {
  if (noise.realisations == 0) return 0;
  const Summary sample = described_sample(data, covariance);
  // Mocks of a model that has no volume have none either, and scatter just as it does.
  const bool related =
      is_published(covariance) ? data.volume && noise.volume : sample.volume || !noise.volume;
  if (!related) return {};
  return relative_variance(sample, noise.realisations, noise.volume);
}

std::vector<std::string> notes_on_volume(const Summary& data, const Covariance& covariance) {
  const Summary& mock = covariance.mean;
  std::vector<std::string> notes;
  if (const double factor = data_variance(data, covariance); std::abs(factor - 1) > 1e-9) {
    notes.push_back(fmt::format("the covariance is multiplied by {:.3g}: it is for {}, and the data for {}",
                                factor, sample_size(std::max(mock.realisations, 1.0), mock.volume),
                                sample_size(std::max(data.realisations, 1.0), data.volume)));
  }
  if (mock.volume && !data.volume && !is_published(covariance)) {
    notes.push_back(
        fmt::format("the data's volume is unknown, and is taken to be that of the covariance's mocks, {}; "
                    "if it is not, give read_summary the sample's \"volume\"",
                    sample_size(1, mock.volume)));
  }
  return notes;
}

std::vector<std::string> notes_on_mocks(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                        Correction correction) {
  if (!covariance.mocks || correction.kind == MockCorrection::none) return {};
  std::vector<double> factors = mock_factors(covariance, bins, correction);
  factors.erase(std::ranges::unique(factors).begin(), factors.end());
  return {fmt::format(
      "the covariance is multiplied by {:.4g}, {}'s factor for {} bins{} from {} mocks or regions",
      fmt::join(factors, " and "), correction.kind == MockCorrection::hartlap ? "Hartlap" : "Percival",
      bins.size(), covariance.blocks.empty() ? "" : " in separate blocks", *covariance.mocks)};
}

std::vector<std::string> notes_on_model(const Summary& data, const Covariance& covariance,
                                        const Summary& model) {
  std::vector<std::string> notes;
  if (model.realisations > 0) notes.push_back(note_on_draws(data, covariance, model));
  if (has_box_variance(model)) {
    notes.emplace_back(
        "the model's error, with the sample variance of its box, is added to the covariance; it changes "
        "with the parameters, so ln L includes -ln det(total / data's covariance) / 2, which chi2 does not");
  } else if (model.model_error) {
    notes.emplace_back("the error that the model states, such as an emulator's, is added to the covariance");
  }
  return notes;
}

}  // namespace cosmoloom::models
