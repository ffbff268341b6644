#pragma once

#include <cosmoloom/record.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// One labelled axis of a summary.
struct SummaryAxis {
  std::string name;
  std::string unit{};
  std::vector<double> values{};       ///< `width` numbers for each place on the axis; a bin's centre
  std::size_t width = 1;              ///< 2 where a place is a pair, as in a joint CDF
  std::vector<double> edges{};        ///< Of the bins, where the places are bins
  std::vector<std::string> labels{};  ///< Names of the places, given instead of `values`

  std::size_t size() const { return labels.empty() ? values.size() / width : labels.size(); }
};

/// The error of a model that is not the noise of its draws, such as an emulator's.
struct ModelError {
  static ModelError of(Shared<double> covariance);

  Shared<double> covariance;  ///< Bins × bins
  std::uint64_t fingerprint;  ///< A hash of it

  /// Where the error is the sample variance of the model's own box: a row for each region of the box, with a
  /// number for each bin, such that `covariance` includes DᵀD. It changes with the parameters.
  Shared<double> deviations{};
  /// Equal for summaries whose rows are the same regions of the same box, so that their errors correlate.
  std::uint64_t box_fingerprint = 0;
};

/// The sample behind some of a summary's bins. The members mean what those of `Summary` do.
struct SummaryPart {
  std::size_t bins = 0;
  std::optional<double> number_density{}, second_density{}, volume{};
  double realisations = 1;
  std::optional<double> simulations{};

  bool operator==(const SummaryPart&) const = default;
};

/// A statistic: an array with labelled axes and a mask. NaN stands for an undefined value.
struct Summary {
  static constexpr auto type_name = "summary";

  std::string statistic;  ///< What was measured, such as "dd_knn (split)"
  std::vector<SummaryAxis> axes{};
  std::vector<double> values{};  ///< The last axis runs fastest
  std::vector<bool> mask{};      ///< True for each bin that counts; empty if all do

  // What a likelihood needs to know about the sample.
  std::optional<double> number_density{};  ///< (h/Mpc)³
  std::optional<double> volume{};          ///< Of one realisation, (Mpc/h)³
  double realisations = 1;                 ///< How many were averaged; 0 for a prediction with no noise
  std::optional<ModelError> model_error{};
  std::string caveat{};  ///< Why these values deserve less trust, if they do

  Record extras{};  ///< Whatever else belongs beside the values, such as the number of queries

  std::optional<double> second_density{};  ///< Of the other tracer in a cross statistic, (h/Mpc)³
  /// How many independent sets of halos, each of `volume`, lie behind the values. Empty if each realisation
  /// has its own. It is 1 for an average or an emulator of draws in one simulation, whose cosmic variance
  /// stays.
  std::optional<double> simulations{};
  std::vector<SummaryPart> parts{};  ///< Of a concatenation, in order; they overrule the members above
  /// Only where a `Regions` slot asks for it: [region][bin], what each region adds to the values, to first
  /// order. The rows add up to the values.
  Shared<double> by_region{};
  std::string unconverged{};  ///< Why no fit with these values can count as converged, if none can

  /// `parts`, or the whole as one.
  std::vector<SummaryPart> each_part() const;
  bool counts(std::size_t bin) const { return mask.empty() || mask[bin]; }
  /// Throws `BadInput` if there is no such axis.
  const SummaryAxis& axis(std::string_view name) const;
  /// A bin's place in words, such as "k = 2, rp = 1.22".
  std::string label(std::size_t bin) const;

  Record to_record() const;
  static Summary from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const { return (values.size() + by_region.size()) * sizeof(double) + extras.bytes(); }
};

/// Throws `BadInput`, naming the first difference, unless both hold one statistic on the same axes. The names
/// say what they are: "the data", "the model".
void require_same_bins(const Summary& a, std::string_view a_name, const Summary& b, std::string_view b_name);

}  // namespace cosmoloom
