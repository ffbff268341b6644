#include <cosmoloom/covariance.hpp>
#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include "graph/call.hpp"
#include "support/brute_pairs.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/pipeline.hpp"

// Likelihoods of real statistics, and within samplers.

namespace cosmoloom::test {
namespace {

/// "catalog" is `objects`, and the options may name "@others".
Summary statistic_of(std::string_view type, const std::string& options, const Catalog& objects,
                     const Catalog& others = uniform_catalog(300, cube(20), 9)) {
  return call<Summary>(type, "{" + options + "}", {{"catalog", objects}, {"others", others}});
}

/// With a unit covariance.
double fit_of(const Summary& model, const Summary& data) {
  const std::size_t bins = data.values.size();
  std::vector<double> matrix(bins * bins);
  for (std::size_t bin = 0; bin < bins; ++bin) matrix[bin * (bins + 1)] = 1;
  return call<Scalar>("gaussian_likelihood", "",
                      {{"model", model}, {"data", data}, {"covariance", Covariance{data, matrix}}})
      .value;
}

Summary joined(std::string_view type, const Summary& a, const Summary& b) {
  return call<Summary>(type, R"({"summaries": ["@a", "@b"]})", {{"a", a}, {"b", b}});
}

TEST(Fit, RefusesAModelWhoseOptionsMakeItAnotherQuantityOnTheSameAxes) {
  const Catalog objects = uniform_catalog(200, cube(20), 1);
  const std::string self = R"("queries": "self")", grid = R"("queries": {"grid": 5})";
  const std::vector<std::array<std::string, 4>> differences{
      {"knn", R"("k": 2, "r": 2, )", self, grid},
      {"knn_derivatives", R"("k": 2, "r": 2, "epsilon": 0.25, )", self, grid},
      {"knn_2d", R"("k": 2, "rp": 2, "pi": 2, )", self, grid},
      {"joint_knn_excess", R"("with": "@others", "k": [[2, 1]], "r": 2, )", self, grid},
      {"dd_knn", R"("k": 2, "rp": 2, "pi": 2, )", R"("shape": "split")", R"("shape": "cylinder")"},
      {"correlation", R"("r": [1, 2], )", R"("with": "@others")", R"("with": null)"},
      {"projected_correlation", R"("rp": [1, 2], )", R"("pi_max": 4)", R"("pi_max": 5)"},
      {"minkowski", R"("r": 1, )", R"("per_volume": true)", R"("per_volume": false)"}};
  for (const auto& [type, shared, of_data, of_model] : differences) {
    SCOPED_TRACE(type);
    const Summary data = statistic_of(type, shared + of_data, objects),
                  model = statistic_of(type, shared + of_model, objects);
    EXPECT_REFUSED(fit_of(model, data), "in the data, but");
    for (const char* step : {"average", "concatenate"})
      EXPECT_REFUSED(fit_of(joined(step, model, model), joined(step, data, data)), "in the data, but");
  }
}

TEST(Fit, TakesDataInASurveyAgainstAModelInABox) {
  const Catalog boxed = uniform_catalog(200, cube(20), 1);
  const Catalog seen = moved_out_of_box(uniform_catalog(200, cube(20), 2), {100, 0, 0});
  const Catalog randoms = moved_out_of_box(uniform_catalog(600, cube(20), 3), {100, 0, 0});
  const std::vector<std::array<std::string, 4>> differences{
      {"knn_2d", R"("k": 2, "rp": 2, "pi": 2, )", R"("queries": "@others")",
       R"("queries": {"grid": 5}, "los": "x")"},
      {"correlation", R"("rp": [1, 3], "pi": [0, 3], )", R"("randoms": "@others")", R"("weighted": false)"}};
  for (const auto& [type, shared, of_data, of_model] : differences) {
    const Summary data = statistic_of(type, shared + of_data, seen, randoms),
                  model = statistic_of(type, shared + of_model, boxed);
    const double residual = data.values[0] - model.values[0];
    // The survey has no volume by which to scale the box's noise, so the covariance is used as given.
    EXPECT_DOUBLE_EQ(fit_of(model, data), -residual * residual / 2) << type;
  }
}

TEST(Fit, RejectsAModelWithTooFewObjectsForItsStatistic) {
  const Catalog many = uniform_catalog(200, cube(20), 1), one = uniform_catalog(1, cube(20), 2),
                none = many.take({});
  const auto expect_rejected = [](const Summary& model, const Summary& data) {
    SCOPED_TRACE(data.statistic);
    const auto rejected = testing::ThrowsMessage<std::exception>(HasSubstr("the model has no objects"));
    EXPECT_THAT([&] { fit_of(model, data); }, rejected);
    for (const char* step : {"average", "concatenate"})
      EXPECT_THAT([&] { fit_of(joined(step, data, model), joined(step, data, data)); }, rejected) << step;
  };
  const std::string bins = R"("r": [1, 3])";
  for (const Catalog& few : {none, one})
    expect_rejected(statistic_of("correlation", bins, few), statistic_of("correlation", bins, many));

  const auto in_survey = [&](const Catalog& objects) {
    return statistic_of("correlation", bins + R"(, "randoms": "@others")",
                        moved_out_of_box(objects, {100, 0, 0}),
                        moved_out_of_box(uniform_catalog(300, cube(20), 3), {100, 0, 0}));
  };
  expect_rejected(in_survey(one), in_survey(many));

  for (const auto& [type, options] : std::vector<std::array<std::string, 2>>{
           {"correlation", bins},
           {"power_spectrum", R"("mesh": 8, "k": [0.3, 1])"},
           {"joint_knn_excess", R"("k": [[1, 1]], "r": 2, "queries": {"grid": 5})"}}) {
    const std::string cross = options + R"(, "with": "@others")";
    expect_rejected(statistic_of(type, cross, many, none), statistic_of(type, cross, many));
  }
}

TEST(Fit, AnUndefinedModelStopsAChainWithItsBinAndItsPoint) {
  // The exponential overflows above 709.78.
  Pipeline pipeline(R"({"parameters": {"x": {"value": 0, "prior": [-1, 1e6]}}, "outputs": "fit", "nodes": {
    "model": {"type": "toy_curve", "c": "$x", "exponential": true, "bins": 1}, "data": {"type": "mock_data", "model": "@model"},
    "covariance": {"type": "mock_covariance", "model": "@model", "mocks": 10},
    "likelihood": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@covariance"},
    "fit": {"type": "mcmc", "likelihood": "@likelihood"}}})");
  EXPECT_THAT(
      refusal([&] { pipeline.get<Samples>("fit"); }),
      AllOf(HasSubstr(R"(node "likelihood" (gaussian_likelihood): the model (curve) is inf at x = 0.3)"),
            testing::ContainsRegex("\n  at x = [0-9.]{16,18}")));
}

TEST(Fit, ANuisanceParameterOfTheLikelihoodRunsNeitherTracerNorStatisticAgain) {
  Pipeline pipeline(
      R"({"parameters": {"error": {"value": 0.1, "prior": [0.05, 0.2]}}, "outputs": ["covariance", "data", "fit"], "nodes": {
    "particles": {"type": "uniform_points", "box": 20, "count": 500, "seed": 1},
    "tracers": {"type": "poisson_sample", "catalog": "@particles", "density": 0.02},
    "cdf": {"type": "knn", "catalog": "@tracers", "k": 1, "r": [1.5, 2.5], "queries": {"grid": 8}},
    "data": {"type": "mock_data", "model": "@cdf"}, "covariance": {"type": "mock_covariance", "model": "@cdf", "mocks": 10},
    "likelihood": {"type": "gaussian_likelihood", "model": "@cdf", "data": "@data", "covariance": "@covariance", "density_error": "$error"},
    "fit": {"type": "mcmc", "likelihood": "@likelihood", "start": "value", "max_steps": 50}}})");
  pipeline.get<Samples>("fit");
  EXPECT_GT(pipeline.evaluations("likelihood"), 100);
  for (const char* node : {"tracers", "cdf"})
    EXPECT_EQ(pipeline.evaluations(node), 10 + 1 + 1) << "the mocks, the data and the model";
}

}  // namespace
}  // namespace cosmoloom::test
