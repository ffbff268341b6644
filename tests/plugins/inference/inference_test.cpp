#include <cosmoloom/samples.hpp>
#include <cosmoloom/summary.hpp>

#include <cmath>
#include <random>

#include "models/inference/convergence.hpp"
#include "support/errors.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

using testing::Not;

/// `dimensions` parameters x0, x1, ... with one prior, sampled on a toy target.
std::string target_pipeline(std::string_view shape, int dimensions, std::string_view prior) {
  std::string parameters, point;
  for (int i = 0; i < dimensions; ++i) {
    parameters += fmt::format(R"({}"x{}": {{"prior": {}}})", i == 0 ? "" : ",", i, prior);
    point += fmt::format(R"({}"$x{}")", i == 0 ? "" : ",", i);
  }
  return fmt::format(R"({{"parameters": {{{}}}, "outputs": "fit", "nodes": {{
    "target": {{"type": "toy_target", "shape": "{}", "x": [{}]}}, "fit": {{"type": "mcmc", "likelihood": "@target"}}}}}})",
                     parameters, shape, point);
}

double reported(const Samples& samples, std::string_view parameter, std::string_view what) {
  return samples.brief().get<Record>("parameters").get<Record>(parameter).get<double>(what);
}

/// To four times the error of 2000 effective samples.
void expect_marginal(const Samples& samples, std::string_view parameter, double mean, double deviation) {
  EXPECT_NEAR(reported(samples, parameter, "mean"), mean, 0.09 * deviation) << parameter;
  EXPECT_NEAR(reported(samples, parameter, "std"), deviation, 0.09 * deviation) << parameter;
}

TEST(Convergence, TheEffectiveSizeOfAnAutoregressiveChainFollowsTheFormula) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  std::vector<std::vector<double>> chains(4, {0.0});
  for (auto& chain : chains) {
    while (chain.size() < 50000) chain.push_back(0.9 * chain.back() + normal(engine));
  }
  EXPECT_NEAR(models::diagnose(chains).effective_samples / (200000 * 0.1 / 1.9), 1, 0.1);
  EXPECT_LT(models::diagnose(chains).r_hat, 1.002);
  // Two of eight halves shifted by d: the means' variance is 3 d² / 14, against 1 / 0.19 within.
  for (double& x : chains[0]) x += 5;
  EXPECT_NEAR(models::diagnose(chains).r_hat, std::sqrt(1 + 0.19 * 75 / 14), 0.03);
}

TEST(Mcmc, RecoversACorrelatedGaussianInTenDimensions) {
  const auto samples = Pipeline(target_pipeline("correlated", 10, "[-100, 100]")).get<Samples>("fit", 1);
  EXPECT_TRUE(samples.converged);
  for (int i = 0; i < 10; ++i) expect_marginal(samples, fmt::format("x{}", i), i, 1);
}

TEST(Mcmc, RecoversACurvedTargetFromEitherStart) {
  for (const std::string start : {"prior", "value"}) {
    const auto samples = Pipeline(target_pipeline("curved", 2, "[-30, 30]"),
                                  {"nodes.fit.start=" + start, "nodes.fit.effective_samples=8000"})
                             .get<Samples>("fit", 1);
    expect_marginal(samples, "x0", 0, 1);
    expect_marginal(samples, "x1", 0.5, std::sqrt(0.25 + 0.5));
  }
}

TEST(Mcmc, MultipliesByThePrior) {
  const auto samples = Pipeline(target_pipeline("correlated", 1, R"({"dist": "norm", "loc": 2, "scale": 1})"))
                           .get<Samples>("fit");
  expect_marginal(samples, "x0", 1, std::sqrt(0.5));
}

TEST(Mcmc, GoesOnPastImpossiblePointsAndTies) {
  Pipeline pipeline(target_pipeline("half", 1, "[0, 1]"));
  expect_marginal(pipeline.get<Samples>("fit"), "x0", 0.75, 0.5 / std::sqrt(12));
  EXPECT_THAT(pipeline.messages(), HasSubstr("points were rejected"));
}

TEST(Mcmc, AChainThatNeverMovesHasNotConverged) {
  const std::string spike = target_pipeline("spike", 1, "[0, 1]");
  EXPECT_REFUSED(Pipeline(spike).get<Samples>("fit"), "drawn from the priors are impossible");
  EXPECT_REFUSED(Pipeline(spike, {"nodes.fit.start=value", "parameters.x0.value=0.4"}).get<Samples>("fit"),
                 "cannot start");
  Pipeline pipeline(spike, {"nodes.fit.start=value", "nodes.fit.max_steps=300"});
  const auto samples = pipeline.get<Samples>("fit");
  EXPECT_FALSE(samples.converged);
  EXPECT_THAT(samples.text(), HasSubstr("NOT CONVERGED"));
  EXPECT_THAT(pipeline.messages(), HasSubstr("warning: node \"fit\": the chains have not converged"));
}

constexpr auto emulated = R"({
  "parameters": {"a": {"value": 0.5, "prior": [-2, 2]}, "b": {"value": -0.3, "prior": [-2, 2]}},
  "nodes": {
    "curve": {"type": "toy_curve", "c": ["$a", "$b"], "noise": 0.02, "exponential": true},
    "data": {"type": "mock_data", "model": "@curve"},
    "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 20000},
    "emulator": {"type": "polynomial_emulator", "model": "@curve", "data": "@data", "covariance": "@covariance", "points": 5000},
    "likelihood": {"type": "gaussian_likelihood", "model": "@emulator", "data": "@data", "covariance": "@covariance"},
    "fit": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 8000}
  },
  "outputs": ["fit"]
})";

double curve_mean(double a, double b, std::size_t bin) {
  return std::exp(a + b * std::cos(0.3 * static_cast<double>(bin + 1)));
}

TEST(Emulator, GivesThePosteriorOfTheExactModelSummedOnAGrid) {
  Pipeline pipeline(emulated);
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

TEST(Emulator, ItsStatedErrorIsItsActualError) {
  // Too few points leave noise; too low a degree on a wide posterior leaves a misfit.
  for (const std::vector<std::string>& flaw :
       {std::vector<std::string>{"nodes.emulator.points=60"},
        {"nodes.emulator.points=1000", "nodes.emulator.degree=1", "nodes.curve.noise=0.3"}}) {
    double actual = 0, stated = 0;
    for (int seed = 0; seed < 12; ++seed) {
      std::vector<std::string> assignments = flaw;
      assignments.insert(assignments.end(), {fmt::format("seed={}", seed), "nodes.covariance.mocks=300"});
      const auto prediction = Pipeline(emulated, assignments).get<Summary>("emulator", 1);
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
}

TEST(Emulator, TooFewPointsForTheDegreeAreRefused) {
  EXPECT_REFUSED(
      Pipeline(emulated, {"nodes.emulator.points=40", "nodes.covariance.mocks=100"}).get<Summary>("emulator"),
      "needs at least 45 points");
}

}  // namespace
}  // namespace cosmoloom::test
