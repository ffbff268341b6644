#include <cosmoloom/summary.hpp>

#include <cmath>

#include "targets.hpp"

namespace cosmoloom::test {
namespace {

/// The posterior has x1 ~ N(1, 1). The curve is c[0] + c[1] cos(0.3 n) in its n-th bin.
Pipeline band_pipeline(std::string_view sampler, std::string_view coefficients) {
  return Pipeline(fmt::format(R"({{"outputs": "band", "parameters": {{
      "other": {{"value": 2, "prior": [0, 9]}}, "x0": {{"prior": [-7, 7]}}, "x1": {{"prior": [-7, 7]}}}}, "nodes": {{
    "target": {{"type": "toy_target", "shape": "correlated", "x": ["$x0", "$x1"]}},
    "fit": {{"type": "{}", "likelihood": "@target"}},
    "curve": {{"type": "toy_curve", "c": {}, "noise": 0, "bins": 2}},
    "band": {{"type": "posterior_band", "samples": "@fit", "model": "@curve", "draws": 2000}}}}}})",
                              sampler, coefficients));
}

TEST(PosteriorBand, HasTheQuantilesOfAGaussianWhateverTheWeights) {
  for (const char* sampler : {"mcmc", "nested"}) {
    Pipeline pipeline = band_pipeline(sampler, R"(["$other", "$x1"])");
    const auto band = pipeline.get<Summary>("band");
    EXPECT_THAT(band.axes[0].values, testing::ElementsAre(2.5, 16, 50, 84, 97.5));
    ASSERT_EQ(band.values.size(), 10);
    // Four times the error of the outer quantiles of 1000 effective samples.
    for (std::size_t i = 0; const double deviate : {-1.96, -0.994, 0.0, 0.994, 1.96}) {
      for (const double x : {0.3, 0.6})
        EXPECT_NEAR((band.values[i++] - 2) / std::cos(x), 1 + deviate, 0.34) << sampler;
    }
    EXPECT_THAT(pipeline.messages(), HasSubstr("no parameter \"other\""));
  }
}

TEST(PosteriorBand, AModelOfOtherParametersIsRefused) {
  EXPECT_REFUSED(band_pipeline("mcmc", R"(["$other"])").get<Summary>("band"),
                 "none of the posterior's parameters");
}

}  // namespace
}  // namespace cosmoloom::test
