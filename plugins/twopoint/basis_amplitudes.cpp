#include <cosmoloom/plugin.hpp>

#include <numeric>

namespace cosmoloom::twopoint {

struct BasisAmplitudes {
  static constexpr auto type = "basis_amplitudes";
  static constexpr auto summary =
      "The amplitudes of a continuous correlation function, as a statistic for a covariance or a likelihood.";

  Input<Summary> correlation{"correlation", "The result of continuous_correlation"};

  Summary evaluate(const Context& context) const {
    const Summary& source = context[correlation];
    const auto* amplitudes = source.extras.find<Array<double>>("amplitudes");
    if (!source.statistic.starts_with("continuous_correlation") || amplitudes == nullptr ||
        source.axes.empty() || amplitudes->shape.size() != source.axes.size() || source.realisations != 1) {
      throw BadInput("\"correlation\" ({}) does not come straight from continuous_correlation",
                     source.statistic);
    }
    Summary result = source;
    result.statistic = "amplitudes of " + source.statistic;
    result.axes.back() = {.name = "function", .values = std::vector<double>(amplitudes->shape.back())};
    std::iota(result.axes.back().values.begin(), result.axes.back().values.end(), 0);
    result.values.assign(amplitudes->items.begin(), amplitudes->items.end());
    result.mask.clear();
    result.extras = {};
    return result;
  }
};

COSMOLOOM_NODE(BasisAmplitudes);

}  // namespace cosmoloom::twopoint
