#pragma once

#include <cosmoloom/summary.hpp>

#include <span>

namespace cosmoloom::models {

using Summaries = std::span<const Summary* const>;

/// A label for each bin of the parts, which starts with the part's name if there are `names`, and else with
/// its number and statistic.
std::vector<std::string> joined_labels(Summaries parts, std::span<const std::string> names = {});

/// All bins of the parts on one axis, with those labels. Each keeps its own sample in `Summary::parts`; the
/// members beside it are those of the noisiest, with the first densities. It has no model error: see
/// `joined_error`.
Summary concatenate(Summaries parts, std::vector<std::string> labels);

/// The mask of the bins that count, and whose label holds one of `texts` as whole words and numbers. Throws
/// `BadInput` if a text is in no label.
std::vector<bool> bins_labelled(const Summary& summary, std::span<const std::string> texts);

/// The mean of measurements of one statistic, whose realisations and queries add up. They come from so many
/// independent `simulations`, by default one each. A bin counts if it does in all of them.
Summary average(Summaries parts, std::optional<std::size_t> simulations = {});

/// Gives `derived`, whose values are made from any of the bins of `from`, the same sample and caveats.
void inherit_sample(const Summary& from, Summary& derived);

}  // namespace cosmoloom::models
