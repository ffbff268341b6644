#include "models/inference/cdf_mask.hpp"

namespace cosmoloom::models {

std::vector<bool> usable_cdf_bins(const Summary& cdf, double min, double max, double least_gain) {
  const std::vector<double>& v = cdf.values;
  const bool is_split = cdf.statistic.find("(split)") != std::string::npos;
  least_gain -= 1e-14;  // So that exactly the least gain passes, however the differences round
  std::vector<bool> usable(v.size());
  for (std::size_t bin = 0; bin < v.size(); ++bin) {
    bool keep = cdf.counts(bin) && v[bin] > min && v[bin] < max;
    std::vector<std::size_t> steps;  // Back to the bin before, along each scale that has one
    for (std::size_t axis = cdf.axes.size(), stride = 1; axis-- > 1; stride *= cdf.axes[axis].size()) {
      if (bin / stride % cdf.axes[axis].size() > 0) steps.push_back(stride);
    }
    for (const std::size_t step : steps) keep = keep && v[bin] - v[bin - step] >= least_gain;
    // A split CDF is a summed histogram. Where a cell of that is empty, three neighbours give the bin
    // exactly.
    if (is_split && steps.size() == 2) {
      keep =
          keep && v[bin] - v[bin - steps[0]] - v[bin - steps[1]] + v[bin - steps[0] - steps[1]] >= least_gain;
    }
    usable[bin] = keep;
  }
  return usable;
}

}  // namespace cosmoloom::models
