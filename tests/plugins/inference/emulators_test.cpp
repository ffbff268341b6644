#include <cmath>

#include "graph/call.hpp"
#include "models/emulators/emulator.hpp"
#include "support/files.hpp"
#include "targets.hpp"

namespace cosmoloom::test {
namespace {

using testing::Not;

constexpr auto emulated = R"({
  "parameters": {"a": {"value": 0.5, "prior": [-2, 2]}, "b": {"value": -0.3, "prior": [-2, 2]}},
  "nodes": {
    "curve": {"type": "toy_curve", "c": ["$a", "$b"], "noise": 0.02, "exponential": true},
    "data": {"type": "mock_data", "model": "@curve"},
    "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 20000},
    "emulator": {"type": "polynomial_emulator", "model": "@curve", "data": "@data", "covariance": "@covariance", "points": 5000},
    "emulated": {"type": "emulate", "emulator": "@emulator", "parameters": {"a": "$a", "b": "$b"}},
    "likelihood": {"type": "gaussian_likelihood", "model": "@emulated", "data": "@data", "covariance": "@covariance"},
    "fit": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 8000}
  },
  "outputs": ["fit"]
})";

double curve_mean(double a, double b, std::size_t bin) {
  return std::exp(a + b * std::cos(0.3 * static_cast<double>(bin + 1)));
}

void expect_exact_posterior(const std::vector<std::string>& assignments) {
  Pipeline pipeline(emulated, assignments);
  const auto samples = pipeline.get<Samples>("fit", 1);
  const auto data = pipeline.get<Summary>("data");
  double total = 0;
  std::array<double, 2> first{}, second{};
  for (int i = -100; i <= 100; ++i) {
    for (int j = -100; j <= 100; ++j) {
      const std::array point{0.5 + 5e-4 * i, -0.3 + 5e-4 * j};
      double chi2 = 0;
      for (std::size_t bin = 0; bin < 10; ++bin)
        chi2 += std::pow((data.values[bin] - curve_mean(point[0], point[1], bin)) / 0.02, 2);
      total += std::exp(-chi2 / 2);
      for (const int p : {0, 1}) {
        first[p] += std::exp(-chi2 / 2) * point[p];
        second[p] += std::exp(-chi2 / 2) * point[p] * point[p];
      }
    }
  }
  for (const int p : {0, 1}) {
    expect_marginal(samples, p == 0 ? "a" : "b", first[p] / total,
                    std::sqrt(second[p] / total - std::pow(first[p] / total, 2)));
  }
  EXPECT_THAT(pipeline.messages(), Not(HasSubstr("warning")));
}

TEST(Emulator, APolynomialGivesThePosteriorOfTheExactModelSummedOnAGrid) { expect_exact_posterior({}); }

TEST(Emulator, SoDoesANetwork) {
  expect_exact_posterior({"nodes.emulator.type=neural_emulator", "nodes.emulator.layers=[16, 16]",
                          "nodes.emulator.epochs=50", "nodes.emulator.points=20000"});
}

TEST(Emulator, SoDoesNestedSamplingWithinItsEllipsoid) {
  expect_exact_posterior(
      {R"(nodes.fit={"type": "nested", "likelihood": "@likelihood", "within": "@emulator", "live_points": 2000})"});
}

TEST(Emulator, ARegionThatDwarfsThePriorsIsStillFilledUniformly) {
  // A slab through a square: |a| < 0.5, and b as far as its prior allows.
  const auto slab = models::Ellipsoid::from_record(
      Record().set("centre", std::vector{0.0, 0.0}).set("shape", std::vector{0.25, 0.0, 0.0, 1e18}));
  const std::vector<Parameter> parameters{{"a", Prior::uniform(-1, 1)}, {"b", Prior::log_uniform(1, 7)}};
  const auto [mean, covariance] = models::moments(slab.draw(4000, parameters, Random(1)));
  EXPECT_NEAR(mean[1], 4, 0.1);
  EXPECT_NEAR(covariance[0], 1 / 12.0, 0.005);
  EXPECT_NEAR(covariance[3], 3, 0.2);
}

TEST(Emulator, ANetworkFollowsACurveThatAPlaneCannotAndHeldOutPointsShowIt) {
  const auto report = [](std::vector<std::string> assignments) {
    assignments.insert(
        assignments.end(),
        {R"(nodes.curve.c=["$a + $b^2", "$b"])", "nodes.curve.exponential=false", "nodes.curve.noise=0.05",
         "nodes.emulator.widen=60", "nodes.emulator.points=1500", "nodes.covariance.mocks=500",
         "parameters.a.prior=[-1, 1.5]", "parameters.b.prior=[-1, 1]"});
    return Pipeline(emulated, assignments).get<models::Emulator>("emulator").report;
  };
  const Record plane = report({"nodes.emulator.degree=1"});
  EXPECT_GT(plane.get<double>("held_out_error"), 3);
  // A plane overshoots this convex curve at the truth, so the true posterior lies at a higher a.
  EXPECT_GT(plane.numbers("shifts")[0], 5 * plane.get<double>("shift_noise"));
  EXPECT_LT(report({"nodes.emulator.type=neural_emulator", "nodes.emulator.layers=[24, 24]",
                    "nodes.emulator.epochs=150"})
                .get<double>("held_out_error"),
            0.3);
}

TEST(Emulator, OneReadBackPredictsTheSameAndKnowsItsLimits) {
  const Scratch scratch;
  const std::string path = fmt::format(R"({{"path": "{}"}})", scratch.path("emulator.h5"));
  const auto trained = Pipeline(emulated, {"nodes.emulator.type=neural_emulator", "nodes.emulator.layers=8",
                                           "nodes.emulator.epochs=5", "nodes.emulator.points=300",
                                           "nodes.covariance.mocks=300", "parameters.a.prior=[-2, 0.5]"})
                           .get<models::Emulator>("emulator");
  call_node("write_emulator", path, {{"emulator", trained}});
  const auto predict = [&](std::string_view parameters) {
    return call<Summary>("emulate", fmt::format(R"({{"parameters": {}}})", parameters),
                         {{"emulator", call<models::Emulator>("read_emulator", path)}});
  };
  Pipeline reading(emulated, {fmt::format(R"(nodes.emulator={{"type": "read_emulator", "path": "{}"}})",
                                          scratch.path("emulator.h5")),
                              R"(nodes.emulated={"type": "emulate", "emulator": "@emulator"})"});
  EXPECT_EQ(reading.get<Summary>("emulated").values, trained.predict(std::array{0.5, -0.3}).values);
  EXPECT_REFUSED(call<Summary>("emulate", "{}", {{"emulator", trained}}), "parameter \"a\" has no prior");
  const Summary inside = predict(R"({"b": -0.3, "a": 0.499})");
  EXPECT_EQ(inside.values, trained.predict(std::array{0.499, -0.3}).values);
  EXPECT_EQ(inside.model_error->fingerprint, trained.layout.model_error->fingerprint);
  EXPECT_EQ(inside.caveat, "");
  EXPECT_NE(predict(R"({"b": -0.3, "a": 0.501})").caveat, "");
  EXPECT_NE(predict(R"({"b": 1, "a": 0.499})").caveat, "");
  EXPECT_REFUSED(predict(R"({"a": 0.5, "c": 1})"), "exactly those of the emulator: a, b");
}

TEST(Emulator, ItsStatedErrorIsItsActualError) {
  // Too few points leave noise; too low a degree on a wide posterior leaves a misfit.
  for (const std::vector<std::string>& flaw :
       {std::vector<std::string>{"nodes.emulator.points=60"},
        {"nodes.emulator.points=1000", "nodes.emulator.degree=1", "nodes.curve.noise=0.3"}}) {
    double actual = 0, stated = 0;
    for (int seed = 0; seed < 12; ++seed) {
      std::vector<std::string> assignments = flaw;
      assignments.insert(assignments.end(), {fmt::format("seed={}", seed), "nodes.covariance.mocks=300"});
      const auto prediction = Pipeline(emulated, assignments).get<Summary>("emulated", 1);
      for (std::size_t bin = 0; bin < 10; ++bin) {
        actual += std::pow(prediction.values[bin] - curve_mean(0.5, -0.3, bin), 2);
        stated += prediction.model_error->covariance[11 * bin];
      }
    }
    EXPECT_THAT(std::sqrt(stated / actual), AllOf(testing::Gt(0.75), testing::Lt(1.7))) << flaw[0];
  }
}

TEST(Emulator, APosteriorOutsideItsTrainingIsWarnedOf) {
  Pipeline pipeline(emulated,
                    {R"(nodes.far={"type": "toy_curve", "c": [1, 0], "noise": 0.02, "exponential": true})",
                     "nodes.likelihood.data=@far", "nodes.fit.effective_samples=200",
                     "nodes.covariance.mocks=300", "nodes.emulator.points=300"});
  pipeline.get<Samples>("fit");
  EXPECT_THAT(pipeline.messages(),
              HasSubstr("in 100.0% of the posterior, the emulator is outside the region"));
  EXPECT_FALSE(pipeline.get<Samples>("fit").converged);
}

TEST(Emulator, TheSearchFindsTheFitThoughAQuadraticCannotFollowTheModelAcrossThePriors) {
  for (int seed = 0; seed < 20; ++seed) {
    const auto emulator = Pipeline(emulated, {fmt::format("seed={}", seed), "nodes.covariance.mocks=300",
                                              "nodes.emulator.points=300", "parameters.a.prior=[-4, 4]",
                                              "parameters.b.prior=[-4, 4]"})
                              .get<models::Emulator>("emulator", 1);
    EXPECT_LT(emulator.region.radius_of(std::array{0.5, -0.3}), 1) << seed;
    EXPECT_LT(emulator.report.get<double>("error"), 0.3) << seed;
  }
}

TEST(Emulator, AModelsCaveatIsReportedByItsShareOfThePosterior) {
  const auto messages = [](const std::string& truth) {
    Pipeline pipeline(emulated, {"parameters.a.value=" + truth, "nodes.covariance.mocks=300",
                                 "nodes.emulator.points=300", "nodes.emulator.widen=20"});
    EXPECT_EQ(pipeline.get<Summary>("emulated").caveat, "");
    return pipeline.messages();
  };
  EXPECT_THAT(messages("1.52"), HasSubstr("in 100.0% of the posterior, the curve is high"));
  EXPECT_THAT(messages("1.48"), Not(HasSubstr("the curve is high")));
}

TEST(Emulator, TooFewPointsForTheDegreeAreRefused) {
  EXPECT_REFUSED(Pipeline(emulated, {"nodes.emulator.points=40", "nodes.emulator.degree=3",
                                     "nodes.covariance.mocks=100"})
                     .get<Summary>("emulated"),
                 "needs at least 45 points");
}

}  // namespace
}  // namespace cosmoloom::test
