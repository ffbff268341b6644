#include "models/inference/data_vector.hpp"

#include <algorithm>
#include <cctype>

#include "models/inference/joined_error.hpp"
#include "models/inference/published.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

bool all_have_volumes(Summaries parts) {
  return std::ranges::all_of(parts,
                             [](const Summary* part) { return part->realisations == 0 || part->volume; });
}

/// Up to a factor that the parts share.
double sampling_variance(const Summary& part, bool by_volume) {
  return part.realisations == 0 ? 0 : 1 / (part.realisations * (by_volume ? *part.volume : 1));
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
  const bool masked = any_masked(parts), by_volume = all_have_volumes(parts);
  std::vector<double> sizes;
  for (const Summary* part : parts) {
    whole.statistic.append(sizes.empty() ? "" : " + ").append(part->statistic);
    sizes.push_back(static_cast<double>(part->values.size()));
    whole.values.insert(whole.values.end(), part->values.begin(), part->values.end());
    for (std::size_t bin = 0; masked && bin < part->values.size(); ++bin)
      whole.mask.push_back(part->counts(bin));
    if (!whole.number_density) whole.number_density = part->number_density;
    if (is_empty_sample(*part)) whole.number_density = 0;
    if (whole.caveat.empty()) whole.caveat = part->caveat;
  }
  const Summary* noisiest = *std::ranges::max_element(
      parts, {}, [&](const Summary* part) { return sampling_variance(*part, by_volume); });
  whole.realisations = noisiest->realisations;
  if (by_volume) whole.volume = noisiest->volume;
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

Summary average(Summaries parts) {
  const auto count = static_cast<double>(parts.size());
  const bool by_volume = all_have_volumes(parts);
  Summary mean{parts[0]->statistic, parts[0]->axes, std::vector<double>(parts[0]->values.size())};
  mean.mask.assign(any_masked(parts) ? mean.values.size() : 0, true);
  mean.realisations = 0;
  mean.number_density = 0;
  std::int64_t queries = 0;
  double variance = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Summary& part = *parts[i];
    require_same_bins(*parts[0], "the first summary", part, fmt::format("summary {}", i + 1));
    if (has_box_variance(part)) {
      throw BadInput(
          "summary {} carries the sample variance of its box, which an average cannot pass on; turn that off "
          "in the model",
          i + 1);
    }
    if (part.model_error) throw BadInput("summary {} is emulated; emulate the average instead", i + 1);
    for (std::size_t bin = 0; bin < mean.values.size(); ++bin) {
      mean.values[bin] += part.values[bin] / count;
      if (!part.counts(bin)) mean.mask[bin] = false;
    }
    mean.realisations += part.realisations;
    variance += sampling_variance(part, by_volume) / (count * count);
    if (!part.number_density) mean.number_density.reset();
    if (mean.number_density) *mean.number_density += *part.number_density / count;
    if (const auto* own = part.extras.find<std::int64_t>("queries")) queries += *own;
    if (mean.caveat.empty()) mean.caveat = part.caveat;
  }
  // Parts of unequal size weigh the same here, so their mean is noisier than their total size suggests.
  if (variance > 0 && by_volume) mean.volume = 1 / (variance * mean.realisations);
  if (variance > 0 && !by_volume) mean.realisations = 1 / variance;
  if (std::ranges::any_of(parts, [](const Summary* part) { return lacks_objects(*part); }))
    mean.number_density = 0;
  if (queries > 0) mean.extras.set("queries", queries);
  return mean;
}

}  // namespace cosmoloom::models
