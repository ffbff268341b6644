#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "two_tracers.hpp"

namespace cosmoloom {
namespace knn {

enum class Excess { ratio, difference };

}  // namespace knn

template <>
struct Choices<knn::Excess> {
  static constexpr std::array<std::string_view, 2> names{"ratio", "difference"};
};

namespace knn {

struct JointKnnExcess {
  static constexpr auto type = "joint_knn_excess";
  static constexpr auto summary =
      "The joint CDF of two tracers, compared with the product of their own CDFs.";
  static constexpr int version = 2;

  TwoTracers tracers;
  Option<Excess> form{
      "form",
      "The \"ratio\" to the product, which is 1 for independent tracers, or the \"difference\" "
      "from it, which is 0",
      {.fallback = Excess::ratio}};

  void check(const Context& context) const { tracers.pairs(context); }

  Summary evaluate(const Context& context) const {
    RankPairs rows;
    for (const auto [first, second] : tracers.pairs(context)) {
      rows.insert(rows.end(), {{first, second}, {first, 0}, {0, second}});
    }
    const bool ratio = context[form] == Excess::ratio;
    Summary result =
        tracers.measure(context, fmt::format("{} ({})", type, ratio ? "ratio" : "difference"), rows);
    const std::vector<double> cdfs = std::exchange(result.values, {});
    result.by_region = {};
    const std::size_t radii = result.axis("r").size();
    for (std::size_t row = 0; row < rows.size(); row += 3) {
      for (std::size_t bin = row * radii; bin < (row + 1) * radii; ++bin) {
        const double joint = cdfs[bin], product = cdfs[bin + radii] * cdfs[bin + 2 * radii];
        result.values.push_back(!ratio ? joint - product : product > 0 ? joint / product : std::nan(""));
      }
    }
    return result;
  }
};

COSMOLOOM_NODE(JointKnnExcess);

}  // namespace knn
}  // namespace cosmoloom
