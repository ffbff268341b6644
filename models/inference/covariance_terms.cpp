#include "models/inference/covariance_terms.hpp"

#include <algorithm>
#include <cmath>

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

/// Where either volume is unknown they are taken to be equal.
SampleVariance variance_against(const SummaryPart& mock, const SummaryPart& sample, bool split,
                                bool with_halos) {
  const double volumes = mock.volume && sample.volume ? *mock.volume / *sample.volume : 1;
  const auto relative = [&](double of_mock, double own) { return own == 0 ? 0 : volumes * of_mock / own; };
  const double draws = relative(mock.realisations, sample.realisations);
  const double halos = with_halos ? relative(simulations_of(mock), simulations_of(sample)) : 0;
  if (split) return {draws, halos};
  return {std::max(draws, halos), 0, halos > draws * (1 + 1e-9)};
}

/// Data or mocks that are a prediction stand for one sample.
SummaryPart at_least_one_sample(SummaryPart part) {
  part.realisations = std::max(part.realisations, 1.0);
  if (part.simulations) part.simulations = std::max(*part.simulations, 1.0);
  return part;
}

std::optional<SampleVariance> model_variance(const Stretch& stretch, const Covariance& covariance,
                                             Independence independence) {
  const SummaryPart& model = stretch.model;
  const bool shared = independence == Independence::shared && model.realisations == 0;
  const bool with_halos =
      is_split(covariance) || independence == Independence::independent || !(covariance.draws_only || shared);
  if (model.realisations == 0 && (!with_halos || simulations_of(model) == 0)) return SampleVariance{};
  // A covariance that does not know its volume is used for the data as it is, and so has theirs.
  SummaryPart mock = stretch.mock;
  if (!mock.volume) mock.volume = stretch.data.volume;
  // Mocks of a model that has no volume have none either, and scatter just as it does.
  const bool related =
      is_published(covariance) ? stretch.data.volume && model.volume : mock.volume || !model.volume;
  if (!related) return {};
  return variance_against(mock, model, is_split(covariance), with_halos);
}

/// The part that holds `bin`. `end` is lowered to the end of that part.
const SummaryPart& part_holding(std::size_t bin, const std::vector<SummaryPart>& parts, std::size_t& end) {
  std::size_t filled = 0;
  for (const SummaryPart& part : parts) {
    if ((filled += part.bins) <= bin) continue;
    end = std::min(end, filled);
    return part;
  }
  return parts.back();
}

}  // namespace

double best_fit_scatter(double mocks, std::size_t bins, std::size_t parameters) {
  require_mocks(mocks, bins, 4);
  const double spare = mocks - static_cast<double>(bins), b = (spare - 2) / ((spare - 1) * (spare - 4));
  return 1 + b * std::max(0.0, static_cast<double>(bins) - static_cast<double>(parameters));
}

std::vector<std::size_t> block_sizes(const Covariance& covariance, const std::vector<std::size_t>& bins) {
  if (covariance.blocks.empty()) return {bins.size()};
  std::vector<std::size_t> sizes;
  std::size_t end = 0;
  auto first = bins.begin();
  for (const std::int64_t block : covariance.blocks) {
    const auto last = std::ranges::lower_bound(bins, end += block);
    sizes.push_back(last - first);
    first = last;
  }
  return sizes;
}

std::vector<double> mock_factors(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                 Correction correction) {
  if (!covariance.mocks) return std::vector(bins.size(), 1.0);
  std::vector<double> factors;
  for (const std::size_t size : block_sizes(covariance, bins))
    factors.insert(factors.end(), size,
                   mock_inflation(static_cast<double>(*covariance.mocks), size, correction));
  return factors;
}

RegionCorrection RegionCorrection::of(std::span<const double> fractions, double regions,
                                      std::size_t parameters) {
  // In the inverse of S + H, a Wishart H acts on average as H (1 - p / regions), with p = tr(C⁻¹H): the
  // factor that undoes this also raises p, hence the iteration. The best fit then scatters as if H were
  // larger by (p - parameters) / (regions - p). Where H dominates every bin these are Hartlap's and
  // Percival's factors.
  double bias = 1, directions = 0, spare = regions;
  for (int pass = 0; pass < 30; ++pass) {
    directions = 0;
    for (const double eigenvalue : fractions) {
      const double fraction = std::clamp(eigenvalue, 0.0, 1.0);
      directions += bias * fraction / (1 - fraction + bias * fraction);
    }
    spare = std::max(regions - directions - 1, regions / 4);  // No factor mends more, and the run warns
    bias = regions / spare;
  }
  return {bias * (1 + std::max(0.0, directions - static_cast<double>(parameters)) / spare), directions};
}

Independence independence_of(const Summary& model) {
  const auto* said = model.extras.find<std::int64_t>("independent");
  if (said == nullptr) return Independence::unsaid;
  return *said != 0 ? Independence::independent : Independence::shared;
}

void set_independence(Summary& model, Independence independence) {
  if (independence != Independence::unsaid)
    model.extras.set("independent", std::int64_t{independence == Independence::independent ? 1 : 0});
}

bool equally_noisy(std::span<const SummaryPart> parts) {
  return std::ranges::all_of(parts, [&](const SummaryPart& part) {
    return part.volume == parts[0].volume && part.realisations == parts[0].realisations &&
           part.simulations == parts[0].simulations;
  });
}

ModelNoise ModelNoise::of(const Summary& model) {
  ModelNoise noise{model.realisations, model.volume, {}, model.simulations, {}, independence_of(model)};
  if (model.model_error) noise.error = model.model_error->covariance;
  if (model.parts.empty()) return noise;
  std::vector<SummaryPart> parts = model.each_part();
  noise.realisations = parts[0].realisations;
  noise.volume = parts[0].volume;
  noise.simulations = parts[0].simulations;
  if (!equally_noisy(parts)) noise.parts = std::move(parts);
  return noise;
}

std::vector<Stretch> stretches(const Summary& data, const Covariance& covariance, const ModelNoise& noise) {
  const std::size_t size = data.values.size();
  const std::vector<SummaryPart> mocks = covariance.mean.each_part(), samples = data.each_part();
  std::vector<SummaryPart> models = noise.parts;
  if (models.empty()) models.push_back({size, {}, {}, noise.volume, noise.realisations, noise.simulations});
  std::vector<Stretch> found;
  for (std::size_t first = 0; first < size; first = found.back().end) {
    Stretch stretch{first, size, {}, {}, {}, {}, {}};
    stretch.mock = at_least_one_sample(part_holding(first, mocks, stretch.end));
    stretch.data = at_least_one_sample(part_holding(first, samples, stretch.end));
    stretch.model = part_holding(first, models, stretch.end);
    stretch.of_data =
        variance_against(stretch.mock, stretch.data, is_split(covariance), !covariance.draws_only);
    stretch.of_model = model_variance(stretch, covariance, noise.independence);
    found.push_back(stretch);
  }
  return found;
}

}  // namespace cosmoloom::models
