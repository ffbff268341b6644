#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "graph/json.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

// What a run says about a fit: its truth, its chi2 and its priors' edges.

namespace cosmoloom::test {
namespace {

constexpr auto curve_fit = R"({
  "parameters": {"a": {"value": 1, "prior": [0, 1.4]}},
  "derived": {"twice": "2 * $a"},
  "nodes": {
    "model": {"type": "toy_curve", "c": "$a", "bins": 3},
    "data": {"type": "mock_data", "model": "@model"},
    "covariance": {"type": "mock_covariance", "model": "@model", "mocks": 50},
    "likelihood": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@covariance"},
    "posterior": {"type": "mcmc", "likelihood": "@likelihood", "chains": 2, "max_steps": 20, "start": "value"}
  },
  "outputs": ["posterior"]
})";

TEST(FitReport, OnlyDataMadeAtTheParametersValuesHaveATruth) {
  const Scratch scratch;
  const std::string table = scratch.write("curve.txt", "x value\n0.3 1.1\n0.6 0.9\n0.9 1.0\n");
  const std::vector<std::pair<std::string, bool>> cases{
      {R"({"type": "mock_data", "model": "@model"})", true},
      {R"({"type": "toy_curve", "c": 1, "bins": 3})", true},
      {R"({"type": "toy_curve", "c": 1.1, "bins": 3})", false},
      {R"({"type": "read_summary", "like": "@model", "path": ")" + table + "\"}", false}};
  for (const auto& [data, is_mock] : cases) {
    SCOPED_TRACE(data);
    const auto samples = Pipeline(curve_fit, {"nodes.data=" + data}).output<Samples>();
    EXPECT_EQ(samples.columns.front().truth, is_mock ? std::optional(1.0) : std::nullopt);
    EXPECT_EQ(samples.columns.back().truth, is_mock ? std::optional(2.0) : std::nullopt);
    for (const char* word : {"truth", "pull"})
      EXPECT_EQ(samples.text().find(word) != std::string::npos, is_mock);
    EXPECT_EQ(to_json_text(samples.brief()).find(R"("truth":null,"pull":null)") == std::string::npos,
              is_mock);
  }
}

TEST(FitReport, ChiSquareWithTwoDegreesOfFreedomIsExceededExponentially) {
  const auto samples = Pipeline(curve_fit).output<Samples>();
  const Record best = samples.brief().get<Record>("best_fit");
  EXPECT_EQ(best.get<double>("dof"), 2);
  EXPECT_NEAR(best.get<double>("pte"), std::exp(-best.get<double>("chi2") / 2), 1e-12);
  EXPECT_THAT(samples.text(), HasSubstr("for 2 degrees of freedom, probability to exceed "));

  const auto peak =
      Pipeline(curve_fit, {R"(nodes.posterior={"type": "best_fit", "likelihood": "@likelihood"})"})
          .output<Scalar>();
  EXPECT_NEAR(peak.detail("pte").value_or(-1), std::exp(-peak.detail("chi2").value_or(0) / 2), 1e-12);
}

/// For a unit Gaussian likelihood of `x`.
std::string edge_warnings(const std::string& prior, const std::string& x = "$a",
                          const std::string& noise = "1") {
  Pipeline pipeline(
      R"({"nodes": {"target": {"type": "toy_target", "shape": "correlated"}, "curve": {"type": "toy_curve", "c": 1},
                        "posterior": {"type": "mcmc", "likelihood": "@target", "chains": 4, "start": "value",
                                      "effective_samples": 800}}, "outputs": "posterior"})",
      {R"(parameters.a={"prior": )" + prior + "}", "nodes.target.x=" + x, "nodes.curve.noise=" + noise});
  pipeline.output<Samples>(1);
  return pipeline.messages();
}

TEST(FitReport, APosteriorThatPilesUpAtAnEdgeOfItsPriorIsWarnedOf) {
  EXPECT_THAT(edge_warnings("[1, 5]"), HasSubstr(R"("a" piles up at the lower edge of its prior, 1,)"));
  EXPECT_THAT(edge_warnings("[-5, -0.5]"),
              AllOf(HasSubstr("upper edge of its prior, -0.5,"), testing::Not(HasSubstr("lower"))));
}

TEST(FitReport, NoEdgeIsWarnedOfThatIsHarmlessOrPhysical) {
  EXPECT_EQ(edge_warnings("[-1.5, 5]"), "");
  EXPECT_EQ(edge_warnings("[1, 5]", "0 * $a"), "");
  EXPECT_EQ(edge_warnings(R"({"dist": "loguniform", "min": 1, "max": 100})", "0 * $a"), "");
  EXPECT_EQ(edge_warnings("[-10, 10]", "max($a, 0)"), "");  // Only an upper limit
  EXPECT_EQ(edge_warnings("[0, 5]", "$a + 1", "$a"), "");   // No noise is below 0
}

}  // namespace
}  // namespace cosmoloom::test
