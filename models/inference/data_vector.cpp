#include "models/inference/data_vector.hpp"

#include <algorithm>
#include <cctype>

#include "models/inference/joined_error.hpp"
#include "models/inference/published.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

using SampleList = std::span<const SummaryPart>;

bool all_have_volumes(SampleList samples) {
  return std::ranges::all_of(samples, [](const SummaryPart& sample) {
    return sample.volume || (sample.realisations == 0 && simulations_of(sample) == 0);
  });
}

/// Of the mean of `count` samples like this, up to a factor that all share.
double variance_of(double count, const SummaryPart& sample, bool by_volume) {
  return count == 0 ? 0 : 1 / (count * (by_volume ? *sample.volume : 1));
}

/// One sample with the largest noise of each kind, and the first densities.
SummaryPart noisiest(SampleList samples) {
  const bool by_volume = all_have_volumes(samples);
  const auto draws = [&](const SummaryPart& one) { return variance_of(one.realisations, one, by_volume); };
  const auto halos = [&](const SummaryPart& one) { return variance_of(simulations_of(one), one, by_volume); };
  SummaryPart whole = std::ranges::max(
      samples, {}, [&](const SummaryPart& one) { return std::pair(draws(one), halos(one)); });
  if (!by_volume) whole.volume.reset();
  const double most = halos(std::ranges::max(samples, {}, halos));
  if (most > halos(whole)) whole.simulations = variance_of(1, whole, by_volume) / most;
  const auto first =
      std::ranges::find_if(samples, [](const SummaryPart& one) { return one.number_density.has_value(); });
  whole.number_density = first != samples.end() ? first->number_density : std::nullopt;
  whole.second_density = first != samples.end() ? first->second_density : std::nullopt;
  return whole;
}

/// The sample behind the mean of these, which come from `simulations` independent ones.
SummaryPart mean_sample(SampleList samples, double simulations) {
  const auto count = static_cast<double>(samples.size());
  const bool by_volume = all_have_volumes(samples);
  SummaryPart mean{samples[0].bins, 0.0, 0.0, {}, 0};
  const auto add = [&](std::optional<double>& sum, std::optional<double> density) {
    sum = sum && density ? std::optional(*sum + *density / count) : std::nullopt;
  };
  double draws = 0, halos = 0;
  bool halos_differ = simulations < count;
  for (const SummaryPart& sample : samples) {
    add(mean.number_density, sample.number_density);
    add(mean.second_density, sample.second_density);
    mean.realisations += sample.realisations;
    draws += variance_of(sample.realisations, sample, by_volume) / (count * count);
    halos += variance_of(simulations_of(sample), sample, by_volume) / (count * simulations);
    halos_differ = halos_differ || sample.simulations;
    if (by_volume && !mean.volume) mean.volume = sample.volume;
  }
  // Samples of unequal size weigh the same here, so their mean is noisier than their total size suggests.
  if (draws > 0 && by_volume && !equally_noisy(samples)) mean.volume = 1 / (draws * mean.realisations);
  if (draws > 0 && !by_volume && !equally_noisy(samples)) mean.realisations = 1 / draws;
  if (halos_differ && halos > 0) {
    mean.simulations = equally_noisy(samples) ? simulations * simulations_of(samples[0])
                                              : variance_of(1, mean, by_volume) / halos;
  } else if (halos_differ) {
    mean.simulations = 0;
  }
  return mean;
}

SummaryPart whole_sample(const Summary& summary) {
  return {summary.values.size(), summary.number_density, summary.second_density,
          summary.volume,        summary.realisations,   summary.simulations};
}

void set_whole_sample(Summary& summary, const SummaryPart& sample) {
  summary.number_density = sample.number_density;
  summary.second_density = sample.second_density;
  summary.volume = sample.volume;
  summary.realisations = sample.realisations;
  summary.simulations = sample.simulations;
}

/// Passes on what a summary says in words.
void inherit_remarks(const Summary& from, Summary& to) {
  if (to.caveat.empty()) to.caveat = from.caveat;
  if (to.unconverged.empty()) to.unconverged = from.unconverged;
  if (independence_of(to) != Independence::independent) set_independence(to, independence_of(from));
}

/// Empty unless every part has the same regions.
std::vector<double> joined_regions(Summaries parts) {
  const std::size_t regions = parts[0]->by_region.size() / std::max<std::size_t>(parts[0]->values.size(), 1);
  const auto has_them = [&](const Summary* part) {
    return part->by_region.size() == regions * part->values.size();
  };
  std::vector<double> rows;
  for (std::size_t region = 0; region < regions && std::ranges::all_of(parts, has_them); ++region) {
    for (const Summary* part : parts) {
      const auto row =
          std::span<const double>(part->by_region).subspan(region * part->values.size(), part->values.size());
      rows.insert(rows.end(), row.begin(), row.end());
    }
  }
  return rows;
}

bool any_masked(Summaries parts) {
  return std::ranges::any_of(parts, [](const Summary* part) { return !part->mask.empty(); });
}

bool holds_whole(std::string_view label, std::string_view text) {
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.'; };
  const auto splits_word = [&](std::size_t at) {
    return at > 0 && at < label.size() && in_word(label[at - 1]) && in_word(label[at]);
  };
  for (std::size_t at = label.find(text); at != std::string_view::npos; at = label.find(text, at + 1)) {
    if (!splits_word(at) && !splits_word(at + text.size())) return true;
  }
  return false;
}

}  // namespace

std::vector<std::string> joined_labels(Summaries parts, std::span<const std::string> names) {
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::string name = names.empty() ? fmt::format("{}. {}", i + 1, parts[i]->statistic) : names[i];
    for (std::size_t bin = 0; bin < parts[i]->values.size(); ++bin)
      labels.push_back(fmt::format("{}: {}", name, parts[i]->label(bin)));
  }
  return labels;
}

Summary concatenate(Summaries parts, std::vector<std::string> labels) {
  Summary whole{"", {{"bin"}}};
  whole.axes[0].labels = std::move(labels);
  const bool masked = any_masked(parts);
  std::vector<double> sizes;
  for (const Summary* part : parts) {
    whole.statistic.append(sizes.empty() ? "" : " + ").append(part->statistic);
    sizes.push_back(static_cast<double>(part->values.size()));
    whole.values.insert(whole.values.end(), part->values.begin(), part->values.end());
    for (std::size_t bin = 0; masked && bin < part->values.size(); ++bin)
      whole.mask.push_back(part->counts(bin));
    std::ranges::copy(part->each_part(), std::back_inserter(whole.parts));
    inherit_remarks(*part, whole);
  }
  set_whole_sample(whole, noisiest(whole.parts));
  if (std::ranges::any_of(parts, [](const Summary* part) { return is_empty_sample(*part); }))
    whole.number_density = 0;
  if (parts[0]->by_region.size() > 0) whole.by_region = joined_regions(parts);
  whole.extras.set("part_sizes", std::move(sizes));
  join_tables(parts, whole);
  return whole;
}

std::vector<bool> bins_labelled(const Summary& summary, std::span<const std::string> texts) {
  std::vector<bool> mask(summary.values.size());
  for (const std::string& text : texts) {
    bool found = false;
    for (std::size_t bin = 0; bin < mask.size(); ++bin) {
      if (!holds_whole(summary.label(bin), text)) continue;
      found = true;
      mask[bin] = summary.counts(bin);
    }
    if (!found) throw BadInput(R"(no bin has "{}" in its label; the first is "{}")", text, summary.label(0));
  }
  return mask;
}

Summary average(Summaries parts, std::optional<std::size_t> simulations) {
  const auto count = static_cast<double>(parts.size());
  const std::size_t independent = simulations.value_or(parts.size());
  Summary mean{parts[0]->statistic, parts[0]->axes, std::vector<double>(parts[0]->values.size())};
  mean.mask.assign(any_masked(parts) ? mean.values.size() : 0, true);
  std::int64_t queries = 0;
  std::vector<SummaryPart> wholes;
  std::vector<std::vector<SummaryPart>> by_part(parts[0]->each_part().size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Summary& part = *parts[i];
    require_same_bins(*parts[0], "the first summary", part, fmt::format("summary {}", i + 1));
    for (std::size_t bin = 0; bin < mean.values.size(); ++bin) {
      mean.values[bin] += part.values[bin] / count;
      if (!part.counts(bin)) mean.mask[bin] = false;
    }
    wholes.push_back(whole_sample(part));
    const std::vector<SummaryPart> own = part.each_part();
    if (own.size() != by_part.size() || own.size() == 1) by_part.clear();
    for (std::size_t p = 0; p < by_part.size(); ++p) by_part[p].push_back(own[p]);
    if (const auto* own_queries = part.extras.find<std::int64_t>("queries")) queries += *own_queries;
    inherit_remarks(part, mean);
  }
  set_whole_sample(mean, mean_sample(wholes, static_cast<double>(independent)));
  for (const auto& samples : by_part)
    mean.parts.push_back(mean_sample(samples, static_cast<double>(independent)));
  mean.model_error = averaged_error(parts, independent);
  if (std::ranges::any_of(parts, [](const Summary* part) { return lacks_objects(*part); }))
    mean.number_density = 0;
  if (queries > 0) mean.extras.set("queries", queries);
  if (const auto* sizes = parts[0]->extras.find<Array<double>>("part_sizes"))
    mean.extras.set("part_sizes", *sizes);
  return mean;
}

void inherit_sample(const Summary& from, Summary& derived) {
  set_whole_sample(derived, whole_sample(from));
  inherit_remarks(from, derived);
  std::vector<SummaryPart> parts = from.each_part();
  if (parts.size() == 1) return;
  // Each bin mixes the parts. They stay on, without bins, for the densities of their tracers.
  const SummaryPart mixed = noisiest(parts);
  for (SummaryPart& part : parts)
    part = {0, part.number_density, part.second_density, mixed.volume, mixed.realisations, mixed.simulations};
  parts[0].bins = derived.values.size();
  derived.parts = std::move(parts);
}

}  // namespace cosmoloom::models
