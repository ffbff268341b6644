#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "derivation.hpp"
#include "models/knn_theory/counts.hpp"

namespace cosmoloom::knn_theory {
namespace {

/// From what lies within each scale to what lies between them. A first scale of 0 belongs to the first bin.
std::vector<double> between_scales(std::vector<double> within, std::span<const SummaryAxis> scales) {
  std::size_t stride = within.size();
  for (const SummaryAxis& scale : scales) {
    stride /= scale.size();
    std::vector<double> between;
    for (std::size_t i = 0; i < within.size(); ++i) {
      const std::size_t place = i / stride % scale.size();
      if (place > 0) between.push_back(within[i] - (scale.values[place - 1] > 0 ? within[i - stride] : 0));
    }
    within = std::move(between);
  }
  return within;
}

SummaryAxis bins_between(const SummaryAxis& scale) {
  if (scale.size() < 2) throw BadInput(R"("cdf" has one value of {}, but a bin needs two edges)", scale.name);
  SummaryAxis bins{.name = scale.name, .unit = scale.unit, .edges = scale.values};
  for (std::size_t i = 1; i < scale.size(); ++i)
    bins.values.push_back((scale.values[i - 1] + scale.values[i]) / 2);
  return bins;
}

}  // namespace

struct KnnCorrelation {
  static constexpr auto type = "knn_correlation";
  static constexpr auto summary =
      "The correlation function in a periodic box, in the bins between the scales of a DD-kNN, from its sum "
      "over k.";

  Input<Summary> cdf{"cdf",
                     R"(A dd_knn of either shape, or a knn with "queries": "self", for every k from 2 up)"};

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    if (!input.around_objects()) {
      throw BadInput(
          R"("cdf" is not measured around the objects themselves; use dd_knn, or "queries": "self")");
    }
    input.require_lengths();
    input.require_shared_scales();
    input.require_ranks(2, 2);
    input.require_all_ranks();
    const std::vector<SummaryAxis> scales = input.scales();
    std::vector<double> volumes(input.cells());
    for (std::size_t cell = 0; cell < volumes.size(); ++cell) volumes[cell] = input.cell_volume(cell);
    volumes = between_scales(volumes, scales);

    const double others = density_of_others(context[cdf]);
    const auto correlation = [&](const std::vector<double>& neighbours) {
      std::vector<double> xi = between_scales(neighbours, scales);
      for (std::size_t bin = 0; bin < xi.size(); ++bin) xi[bin] = xi[bin] / (others * volumes[bin]) - 1;
      return xi;
    };
    const Derivation neighbours(input, [](std::span<const double> tails, std::size_t) {
      return std::vector{models::factorial_moment(tails.subspan(1), 1)};
    });

    Summary result = neighbours.summary(type, std::nullopt);
    for (SummaryAxis& axis : result.axes) axis = bins_between(axis);
    if (!result.mask.empty()) {
      std::vector<double> usable = result.values;
      for (std::size_t cell = 0; cell < usable.size(); ++cell)
        usable[cell] = result.mask[cell] ? 0 : std::nan("");
      result.mask.clear();
      for (const double value : between_scales(usable, scales)) result.mask.push_back(!std::isnan(value));
    }
    result.values = correlation(result.values);
    warn_if_truncated(context, input, result, correlation(neighbours.extrapolated()), 1);
    return result;
  }

 private:
  /// (N − 1) / V, or NaN without pairs. A prediction stands for an infinite volume.
  static double density_of_others(const Summary& sample) {
    if (!sample.number_density || (!sample.volume && sample.realisations > 0)) {
      throw BadInput(R"("cdf" has no number density or no volume; it must be measured in a periodic box)");
    }
    if (!sample.volume) return *sample.number_density;
    const double others = *sample.number_density * *sample.volume - 1;
    return others > 0.5 ? others / *sample.volume : std::nan("");
  }
};

COSMOLOOM_NODE(KnnCorrelation);

}  // namespace cosmoloom::knn_theory
