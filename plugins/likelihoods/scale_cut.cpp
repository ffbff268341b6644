#include <cosmoloom/plugin.hpp>

#include <cmath>
#include <limits>

namespace cosmoloom::likelihoods {

struct ScaleCut {
  static constexpr auto type = "scale_cut";
  static constexpr auto summary =
      "Masks the bins outside a range of one axis. Apply it to the data: a likelihood uses their mask for "
      "the model "
      "and the covariance too.";

  using Limits = std::optional<std::vector<double>>;

  Input<Summary> statistic{"summary", "The statistic"};
  Option<std::string> axis{"axis", "The axis to cut, such as \"r\"; a bin stands at its centre"};
  Option<Limits> min{
      "min", "The least value kept: one number, or one for each place on the first axis, such as each k"};
  Option<Limits> max{"max", "The largest value kept, likewise"};

  void check(const Context& context) const {
    if (!context[min] && !context[max]) throw BadInput("give \"min\", \"max\" or both");
  }

  Summary evaluate(const Context& context) const {
    Summary cut = context[statistic];
    const SummaryAxis& scales = cut.axis(context[axis]);
    if (!scales.labels.empty() || scales.width != 1)
      throw BadInput("the axis \"{}\" does not hold single numbers", scales.name);
    std::size_t stride = 1;
    for (auto later = cut.axes.rbegin(); later->name != scales.name; ++later) stride *= later->size();

    const std::size_t rows = cut.axes[0].size();
    const auto limit = [&](const Limits& limits, std::size_t bin, double fallback) {
      if (!limits) return fallback;
      if (limits->size() == 1) return limits->front();
      if (limits->size() == rows) return (*limits)[bin / (cut.values.size() / rows)];
      throw BadInput("there are {} limits, but the first axis, \"{}\", has {} places", limits->size(),
                     cut.axes[0].name, rows);
    };
    constexpr double infinity = std::numeric_limits<double>::infinity();
    std::vector<bool> mask(cut.values.size());
    for (std::size_t bin = 0; bin < mask.size(); ++bin) {
      // A scale computed as 19.999999999999996 is meant to be kept by a limit of 20.
      const double value = scales.values[bin / stride % scales.size()], rounding = 1e-12 * std::abs(value);
      mask[bin] = cut.counts(bin) && value + rounding >= limit(context[min], bin, -infinity) &&
                  value - rounding <= limit(context[max], bin, infinity);
    }
    cut.mask = std::move(mask);
    return cut;
  }
};

COSMOLOOM_NODE(ScaleCut);

}  // namespace cosmoloom::likelihoods
