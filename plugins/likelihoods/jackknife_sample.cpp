#include <cosmoloom/plugin.hpp>

#include "models/inference/jackknife.hpp"

namespace cosmoloom::likelihoods {

struct JackknifeSample {
  static constexpr auto type = "jackknife_sample";
  static constexpr auto summary =
      "Under jackknife_covariance, a catalogue less each of its regions in turn; elsewhere all of it. Put "
      "the randoms or queries "
      "through one too. The result has open geometry, since a box with a hole is not periodic.";

  Input<Catalog> catalog{"catalog", "The objects"};
  Input<Catalog> pattern{
      "pattern",
      "Defines the regions, which hold equal numbers of it: the randoms, for data and randoms alike"};
  Option<std::int64_t> regions{"regions", "Number of regions", {.fallback = 100, .min = 2, .max = 1e6}};
  Member left_out{EnsembleKind::jackknife};

  std::size_t members(const Context& context) const { return context[regions]; }

  Catalog evaluate(const Context& context) const {
    Catalog sample = context[catalog];
    if (const auto region = context[left_out]) {
      const auto labels =
          context.prepare("regions", {catalog, pattern, regions}, [this](const Context& context) {
            return models::jackknife_regions(context[catalog], context[pattern], context[regions]);
          });
      std::vector<std::size_t> rows;
      for (std::size_t row = 0; row < labels->size(); ++row) {
        if ((*labels)[row] != *region) rows.push_back(row);
      }
      sample = sample.take(rows);
    }
    sample.box.reset();
    return sample;
  }
};

COSMOLOOM_NODE(JackknifeSample);

}  // namespace cosmoloom::likelihoods
