#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/inference/covariance_terms.hpp"
#include "models/inference/published.hpp"

namespace cosmoloom::models {
namespace {

/// Such as "4 x 1e+09 (Mpc/h)^3".
std::string sample_size(double realisations, std::optional<double> volume) {
  if (!volume) return fmt::format("{:.3g} realisation{}", realisations, realisations == 1 ? "" : "s");
  return fmt::format("{}{:.3g} (Mpc/h)^3", realisations == 1 ? "" : fmt::format("{:.3g} x ", realisations),
                     *volume);
}

/// The sentence that `say` has for each stretch, if any, with the bins that it is about unless all agree.
std::vector<std::string> for_each_stretch(const std::vector<Stretch>& all, const auto& say) {
  std::vector<std::string> sentences, notes;
  for (const Stretch& stretch : all) sentences.push_back(say(stretch));
  for (std::size_t first = 0, end = 0; first < all.size(); first = end) {
    while (end < all.size() && sentences[end] == sentences[first]) ++end;
    if (sentences[first].empty()) continue;
    notes.push_back(end - first == all.size() ? sentences[first]
                                              : fmt::format("in bins {} to {}, {}", all[first].first + 1,
                                                            all[end - 1].end, sentences[first]));
  }
  return notes;
}

constexpr auto upper_limit_words =
    "; that is an upper limit, since this covariance does not tell cosmic variance from the draws";

std::string note_on_data(const Stretch& stretch, bool split) {
  const auto [draws, halos, is_upper_limit] = stretch.of_data;
  if (std::abs(draws - 1) < 1e-9 && (!split || std::abs(halos - 1) < 1e-9) && !is_upper_limit) return {};
  const double samples = is_upper_limit ? simulations_of(stretch.data) : stretch.data.realisations;
  return fmt::format("the covariance is multiplied by {:.3g}{}: it is for {}, and the data for {}{}", draws,
                     split && halos != draws ? fmt::format(", but its cosmic variance by {:.3g}", halos) : "",
                     sample_size(stretch.mock.realisations, stretch.mock.volume),
                     sample_size(samples, stretch.data.volume), is_upper_limit ? upper_limit_words : "");
}

std::string note_on_model(const Stretch& stretch, bool split) {
  const SummaryPart& model = stretch.model;
  const char* const what = model.realisations > 0 ? "sampling noise" : "cosmic variance";
  if (!stretch.of_model) {
    const bool known = stretch.data.volume.has_value();
    return fmt::format(
        "the model's own {} is not added to the covariance, because the {} volume is unknown; {}", what,
        known ? "model's" : "data's",
        known ? "survey_density gives a statistic of a survey its volume"
              : "to add it, give read_summary the sample's \"volume\"");
  }
  const auto [draws, halos, is_upper_limit] = *stretch.of_model;
  if (draws == 0 && halos == 0) return {};
  std::string amount = fmt::format("{:.3g} times the covariance", draws);
  if (split && halos != draws) {
    amount = fmt::format("{:.3g} times the covariance's", halos);
    if (draws > 0) amount += fmt::format(" cosmic variance and {:.3g} times its draws", draws);
  }
  const std::optional<double> volume = stretch.mock.volume ? stretch.mock.volume : stretch.data.volume;
  const double samples = is_upper_limit || draws == 0 ? simulations_of(model) : model.realisations;
  return fmt::format(
      "the model's own {} is added, as {}: {}{}", what, amount,
      volume && model.volume
          ? fmt::format("that is for {}, and the model for {}",
                        sample_size(stretch.mock.realisations, volume), sample_size(samples, model.volume))
          : "the model's volume is unknown, and is taken to be that of the covariance's sample",
      is_upper_limit ? upper_limit_words : "");
}

}  // namespace

std::vector<std::string> notes_on_volume(const Summary& data, const Covariance& covariance) {
  const std::vector<Stretch> all = stretches(data, covariance, {});
  std::vector<std::string> notes = for_each_stretch(
      all, [&](const Stretch& stretch) { return note_on_data(stretch, is_split(covariance)); });
  const auto assumed = [&](const Stretch& stretch) -> std::string {
    if (!stretch.mock.volume || stretch.data.volume || is_published(covariance)) return {};
    return fmt::format(
        "the data's volume is unknown, and is taken to be that of the covariance's mocks, {}; "
        "if it is not, give read_summary the sample's \"volume\"",
        sample_size(1, stretch.mock.volume));
  };
  std::ranges::copy(for_each_stretch(all, assumed), std::back_inserter(notes));
  return notes;
}

std::vector<std::string> notes_on_mocks(const Covariance& covariance, const std::vector<std::size_t>& bins,
                                        Correction correction) {
  if (!covariance.mocks || correction.kind == MockCorrection::none) return {};
  std::vector<double> factors = mock_factors(covariance, bins, correction);
  factors.erase(std::ranges::unique(factors).begin(), factors.end());
  return {fmt::format("the {} is multiplied by {:.4g}, {}'s factor for {} bins{} from {} mocks or regions",
                      is_split(covariance) ? "covariance of the draws" : "covariance",
                      fmt::join(factors, " and "),
                      correction.kind == MockCorrection::hartlap ? "Hartlap" : "Percival", bins.size(),
                      covariance.blocks.empty() ? "" : " in separate blocks", *covariance.mocks)};
}

std::vector<std::string> notes_on_regions(const Covariance& covariance, RegionCorrection correction) {
  if (correction.factor == 1) return {};
  return {fmt::format(
      "the cosmic variance is multiplied by {:.2f}, since it is estimated with {} degrees of freedom and "
      "dominates about {:.0f} of the directions in the data",
      correction.factor, covariance.halo_regions, correction.directions)};
}

std::vector<std::string> notes_on_model(const Summary& data, const Covariance& covariance,
                                        const ModelNoise& noise, bool error_changes) {
  std::vector<std::string> notes =
      for_each_stretch(stretches(data, covariance, noise),
                       [&](const Stretch& stretch) { return note_on_model(stretch, is_split(covariance)); });
  if (noise.independence == Independence::shared && !is_split(covariance) && !covariance.draws_only) {
    notes.emplace_back(
        R"(the model is taken to share the data's initial conditions; if it does not, set its "independent")");
  }
  if (error_changes) {
    notes.emplace_back(
        "the model's error, with the sample variance of its box, is added to the covariance; it changes "
        "with the parameters, so ln L includes -ln det(total / data's covariance) / 2, which chi2 does not");
  } else if (!noise.error.empty()) {
    notes.emplace_back("the error that the model states, such as an emulator's, is added to the covariance");
  }
  return notes;
}

std::vector<std::string> warnings_on_estimate(const Covariance& covariance,
                                              const std::vector<std::size_t>& bins, Correction correction,
                                              RegionCorrection regions) {
  std::vector<std::string> warnings;
  const std::size_t size = std::ranges::max(block_sizes(covariance, bins));
  const auto mocks = static_cast<double>(covariance.mocks.value_or(0));
  // Below this the best fit scatters some 15% more than it would with the true covariance.
  if (covariance.mocks && mocks < 4 * static_cast<double>(size) + 4) {
    const bool allowed_for = correction.kind == MockCorrection::percival;
    const std::string excess =
        mocks > static_cast<double>(size + 4)
            ? fmt::format("{:.2f} times as far as it need",
                          std::sqrt(best_fit_scatter(mocks, size, correction.parameters)))
            : "without limit";
    warnings.push_back(fmt::format(
        "{} mocks or regions are few for {} bins: the covariance's noise scatters the best fit {}{}; take {} "
        "or "
        "more, or fit fewer bins",
        mocks, size, excess,
        allowed_for ? "" : R"(, which the errors allow for only with "correction": "percival")", 10 * size));
  }
  if (2 * regions.directions > static_cast<double>(covariance.halo_regions)) {
    warnings.push_back(fmt::format(
        "cosmic variance dominates about {:.0f} directions in the data, too many for the {} degrees of "
        "freedom that it is estimated with, so the errors may be too small; fit fewer bins, or take the "
        "covariance from independent simulations",
        regions.directions, covariance.halo_regions));
  }
  return warnings;
}

}  // namespace cosmoloom::models
