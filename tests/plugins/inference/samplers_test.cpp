#include <cosmoloom/scalar.hpp>

#include <cmath>
#include <numbers>
#include <random>

#include "graph/call.hpp"
#include "models/inference/convergence.hpp"
#include "models/inference/mixture.hpp"
#include "support/files.hpp"
#include "targets.hpp"

namespace cosmoloom::test {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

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

TEST(Mixture, ItsDrawsFollowItsDensityAndReachBothClumpsOfItsPoints) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  models::Points points;
  for (int i = 0; i < 400; ++i) points.push_back({i % 10 == 0 ? 10 + 0.5 * normal(engine) : normal(engine)});
  const std::vector<Parameter> parameters{{.name = "x", .prior = Prior::uniform(-50, 50)}};
  const models::Mixture mixture(points, parameters);
  const std::vector<double> cuts{-2, 0, 1, 5, 10, 11};
  std::vector<double> integrals(cuts.size()), counts(cuts.size());
  double total = 0;
  for (int i = -4000; i < 4000; ++i) {
    const double x = (i + 0.5) / 100, density = std::exp(mixture.log_density(std::vector{x}));
    const double drawn = mixture.draw(Random(1), 0, i + 4000)[0];
    total += density;
    for (std::size_t c = 0; c < cuts.size(); ++c) {
      integrals[c] += x < cuts[c] ? density : 0;
      counts[c] += drawn < cuts[c] ? 1 : 0;
    }
  }
  for (std::size_t c = 0; c < cuts.size(); ++c) EXPECT_NEAR(counts[c] / 8000, integrals[c] / total, 0.02);
  EXPECT_NEAR(counts[3] / 8000, 0.8, 0.1);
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

TEST(Mcmc, AStartOutsideThePriorIsRefusedBeforeAnyStep) {
  for (const std::string key : {"value", "ref"}) {
    EXPECT_REFUSED(Pipeline(target_pipeline("flat", 1, "[0, 1]"),
                            {"nodes.fit.start=value", "parameters.x0." + key + "=2"}),
                   "parameters.x0." + key + ": 2 is outside the prior");
  }
}

TEST(Mcmc, AChainThatNeverMovesHasNotConverged) {
  const std::string spike = target_pipeline("spike", 1, "[0, 1]");
  EXPECT_REFUSED(Pipeline(spike).get<Samples>("fit"), "drawn from the priors are impossible");
  EXPECT_REFUSED(Pipeline(spike, {"nodes.fit.start=value", "parameters.x0.value=0.4"}).get<Samples>("fit"),
                 "cannot start");
  Pipeline pipeline(spike, {"nodes.fit.start=value", "nodes.fit.max_steps=300"});
  const auto samples = pipeline.get<Samples>("fit");
  EXPECT_FALSE(samples.converged);
  EXPECT_FALSE(samples.columns[0].r_hat.value() < 2);
  EXPECT_THAT(samples.text(), HasSubstr("NOT CONVERGED"));
  EXPECT_THAT(pipeline.messages(), HasSubstr("warning: node \"fit\": the chains have not converged"));
}

Samples nested_run(std::string_view shape, int dimensions, std::string_view prior,
                   std::vector<std::string> assignments = {}) {
  assignments.emplace_back("nodes.fit.type=nested");
  return Pipeline(target_pipeline(shape, dimensions, prior), assignments).get<Samples>("fit", 1);
}

void expect_evidence(const Samples& samples, double exact, double largest_error) {
  EXPECT_NEAR(*samples.log_evidence, exact, 3 * *samples.log_evidence_error);
  EXPECT_LT(*samples.log_evidence_error, largest_error);
}

TEST(Nested, RecoversACorrelatedGaussianInTenDimensionsWithItsEvidence) {
  const Samples samples = nested_run("correlated", 10, "[-10, 20]");
  expect_evidence(samples, 5 * std::log(two_pi) + 4.5 * std::log(0.19) - 10 * std::log(30), 0.3);
  for (int i = 0; i < 10; ++i) expect_marginal(samples, fmt::format("x{}", i), i, 1);
}

TEST(Nested, RecoversACurvedTargetAndTwoModesByEitherMethod) {
  for (const std::string method : {"nodes.fit.method=auto", "nodes.fit.method=walk"}) {
    const Samples curved = nested_run("curved", 2, "[-30, 30]", {method, "nodes.fit.live_points=1000"});
    expect_evidence(curved, std::log(two_pi * 0.5 / 3600), 0.1);
    expect_marginal(curved, "x0", 0, 1);
    expect_marginal(curved, "x1", 0.5, std::sqrt(0.75));

    const Samples modes = nested_run("two_modes", 2, "[-5, 5]", {method, "nodes.fit.live_points=1000"});
    expect_evidence(modes, std::log(two_pi * 0.04 / 100), 0.1);
    expect_marginal(modes, "x0", -2, std::sqrt(12.04));
  }
}

TEST(Nested, TheStatedErrorIsTheScatterOfTheEvidence) {
  double pulls = 0, squares = 0;
  for (int seed = 0; seed < 60; ++seed) {
    const Samples samples = nested_run("correlated", 2, R"({"dist": "norm", "loc": 0, "scale": 30})",
                                       {fmt::format("seed={}", seed), "nodes.fit.live_points=100"});
    // The likelihood's integral, times the prior at (0, 1) once the two covariances are added.
    const double determinant = 901 * 901 - 0.81,
                 exact = std::log(std::sqrt(0.19 / determinant)) - 901 / determinant / 2;
    const double pull = (*samples.log_evidence - exact) / *samples.log_evidence_error;
    pulls += pull / 60;
    squares += pull * pull / 60;
  }
  EXPECT_NEAR(pulls, 0, 3 / std::sqrt(60));
  EXPECT_NEAR(std::sqrt(squares), 1, 3 / std::sqrt(120));
}

TEST(Nested, CountsThePriorVolumeWhereTheLikelihoodIsZero) {
  expect_evidence(nested_run("sliver", 1, "[0, 1]"), -4.60517, 0.06);
}

TEST(Nested, DoesNotStallOnTies) {
  expect_evidence(nested_run("steps", 1, "[0, 1]"), 1.704748, 0.05);
  EXPECT_NEAR(*nested_run("flat", 1, "[0, 1]").log_evidence, 0, 1e-12);
}

TEST(Nested, EveryDeadPointLiesAboveItsBirth) {
  const Samples samples = Samples::from_record(nested_run("half", 1, "[0, 1]").to_record());
  const Chain& chain = samples.chains[0];
  ASSERT_GT(chain.births.size(), 900);
  for (std::size_t i = 0; i < chain.births.size(); ++i) {
    EXPECT_GT(chain.log_likelihoods[i], std::max(chain.births[i], -1e30));
  }
  const Scratch scratch;
  samples.write_files(scratch.path(), "fit");
  EXPECT_EQ(std::ranges::count(read_bytes(scratch.path("chains/fit_dead-birth.txt")), '\n'),
            chain.births.size());
}

TEST(BestFit, FindsThePeakOfThePosterior) {
  const auto peak = Pipeline(target_pipeline("correlated", 3, "[-50, 50]"),
                             {"nodes.fit.type=best_fit", "parameters.x2.prior=[-50, 1]"})
                        .get<Scalar>("fit");
  // With x2 held 1 below its mean, each earlier one follows by the correlation.
  EXPECT_NEAR(*peak.detail("x2"), 1, 0.01);
  EXPECT_NEAR(*peak.detail("x1"), 1 - 0.9, 0.02);
  EXPECT_NEAR(*peak.detail("x0"), -0.81, 0.02);
  EXPECT_NEAR(*peak.detail("chi2"), 1, 0.02);
  EXPECT_NEAR(*Pipeline(target_pipeline("two_modes", 2, "[-5, 5]"), {"nodes.fit.type=best_fit"})
                   .get<Scalar>("fit")
                   .detail("x0"),
              -4, 0.01);
}

TEST(FigureOfMerit, IsThatOfTheEllipseThroughARectanglesCorners) {
  // The last sample is among the 0.27% that are left out.
  const Samples samples{"mcmc",
                        {{"a"}, {"b"}},
                        {{{200, 200, 200, 200, 200, 200, 1},
                          {0, 0, 0, 0, 0, 0, -9},
                          {2, 1, 2, -1, -2, 1, -2, -1, 1, 0.5, 1.5, 0, 50, 50}}}};
  EXPECT_NEAR(call<Scalar>("figure_of_merit", "", {{"posterior", samples}}).value,
              1 / std::sqrt(std::numbers::pi * 2 * 2), 1e-3);
}

}  // namespace
}  // namespace cosmoloom::test
