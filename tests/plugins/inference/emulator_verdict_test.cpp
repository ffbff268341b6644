#include <cosmoloom/covariance.hpp>

#include <cmath>

#include "models/emulators/emulator.hpp"
#include "targets.hpp"

namespace cosmoloom::test {
namespace {

/// A line in `a` and `b`, over many bins, whose noise is new at every point.
constexpr auto many_bins = R"({
  "parameters": {"a": {"value": 0.5, "prior": [-2, 2]}, "b": {"value": -0.3, "prior": [-2, 2]}},
  "nodes": {
    "curve": {"type": "toy_curve", "c": ["$a", "$b"], "noise": 0.2, "bins": 42, "restless": true},
    "data": {"type": "mock_data", "model": "@curve"},
    "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 500},
    "emulator": {"type": "polynomial_emulator", "model": "@curve", "data": "@data", "covariance": "@covariance"},
    "emulated": {"type": "emulate", "emulator": "@emulator"},
    "likelihood": {"type": "gaussian_likelihood", "model": "@emulated", "data": "@data", "covariance": "@covariance"},
    "fit": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 1500}
  },
  "outputs": ["fit"]
})";

TEST(EmulatorVerdict, PointsAreAddedUntilTwoSeedsAgreeWithTheExactModel) {
  const auto exact =
      Pipeline(many_bins,
               {R"(nodes.emulated={"type": "toy_curve", "c": ["$a", "$b"], "noise": 0, "bins": 42})"})
          .get<Samples>("fit", 1);
  for (const int seed : {3, 4}) {
    Pipeline pipeline(many_bins, {fmt::format("nodes.emulator.seed={}", seed), "nodes.emulator.points=40",
                                  "nodes.emulator.max_points=10000"});
    const auto samples = pipeline.get<Samples>("fit", 1);
    EXPECT_TRUE(samples.converged);
    EXPECT_GT(pipeline.get<models::Emulator>("emulator").report.get<std::int64_t>("points"), 200);
    // Each bin has a variance of 0.04, and the cosines are all but orthogonal over two periods.
    EXPECT_NEAR(reported(samples, "a", "std"), 0.2 / std::sqrt(42), 0.004);
    for (const char* name : {"a", "b"})
      EXPECT_NEAR(reported(samples, name, "mean"), reported(exact, name, "mean"),
                  0.3 * reported(samples, name, "std"));
  }
}

TEST(EmulatorVerdict, OneThatRunsOutOfPointsLeavesEitherSamplerNotConverged) {
  for (const std::string sampler :
       {R"("mcmc", "effective_samples": 100)", R"("nested", "live_points": 50)"}) {
    Pipeline pipeline(many_bins, {"nodes.emulator.max_points=40",
                                  R"(nodes.fit={"likelihood": "@likelihood", "type": )" + sampler + "}"});
    const auto samples = pipeline.get<Samples>("fit", 1);
    EXPECT_FALSE(samples.converged);
    EXPECT_THAT(samples.text(),
                AllOf(HasSubstr("NOT CONVERGED: "), HasSubstr("after 40 points; raise its \"max_points\"")));
  }
}

TEST(EmulatorVerdict, APlaneThroughACurveIsNotConvergedHoweverWellTheChainsMix) {
  Pipeline pipeline(
      many_bins, {R"(nodes.curve.c=["$a + $b^2", "$b"])", "nodes.curve.bins=10", "nodes.emulator.degree=1",
                  "nodes.emulator.widen=30", "nodes.emulator.points=100", "nodes.fit.effective_samples=100"});
  EXPECT_FALSE(pipeline.get<Samples>("fit", 1).converged);
  EXPECT_THAT(pipeline.get<Summary>("emulated").unconverged, HasSubstr("leave out its \"degree\""));
}

TEST(EmulatorVerdict, TheMocksSeedsTakeTheNoiseOutOfTheTraining) {
  const auto report = [](const std::string& restless) {
    return Pipeline(many_bins, {"nodes.curve.restless=" + restless, "nodes.emulator.max_points=200"})
        .get<models::Emulator>("emulator", 1)
        .report;
  };
  // The toy's noise is either the same at all points of a seed, or unrelated.
  const Record shared = report("false"), unrelated = report("true");
  EXPECT_NEAR(shared.get<double>("shared_noise"), 1, 0.1);
  EXPECT_LT(unrelated.get<double>("shared_noise"), 0.1);
  EXPECT_LT(shared.get<double>("noise"), 0.3 * unrelated.get<double>("noise"));
}

TEST(EmulatorVerdict, AFlatDirectionStaysFlat) {
  // The second coefficient is 10^b, and so has no effect from b = -6 until it nears its error of 0.044.
  const auto samples =
      Pipeline(many_bins, {R"json(nodes.curve.c=["$a", "10^$b"])json", "parameters.b.prior=[-6, 0]",
                           "parameters.b.value=-4", "nodes.fit.effective_samples=3000"})
          .get<Samples>("fit", 1);
  EXPECT_TRUE(samples.converged);
  std::array<double, 3> weights{};
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      const auto decade = static_cast<std::size_t>(chain.values[row * samples.columns.size() + 1] + 6);
      if (decade < weights.size()) weights[decade] += chain.weights[row];
    }
  }
  EXPECT_NEAR(weights[0] / weights[2], 1, 0.2);
  EXPECT_NEAR(weights[1] / weights[2], 1, 0.2);
}

TEST(EmulatorVerdict, AFirstBatchAboveTheMostPointsIsRefused) {
  EXPECT_REFUSED(Pipeline(many_bins, {"nodes.emulator.max_points=40", "nodes.emulator.points=50"})
                     .get<Summary>("emulated"),
                 "\"max_points\" is 40, fewer than the 50");
}

constexpr auto wide_hod = R"({
  "parameters": {"logM_cut": {"value": 13, "prior": [12, 15]}, "logM1": {"value": 14, "prior": [8, 15]}},
  "nodes": {
    "halos": {"type": "mock_halos", "box": 100, "mesh": 16, "redshift": 0.5, "min_mass": 2e12, "seed": 1,
              "cosmology": {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8}},
    "galaxies": {"type": "hod", "halos": "@halos", "logM_cut": "$logM_cut", "logM1": "$logM1"},
    "cdf": {"type": "dd_knn", "catalog": "@galaxies", "k": [2, 3], "rp": [4, 10], "pi": [8]},
    "data": {"type": "mock_data", "model": "@cdf"},
    "covariance": {"type": "mock_covariance", "model": "@cdf", "mocks": 60},
    "emulator": {"type": "polynomial_emulator", "model": "@cdf", "data": "@data", "covariance": "@covariance",
                 "max_points": 60},
    "emulated": {"type": "emulate", "emulator": "@emulator"},
    "likelihood": {"type": "gaussian_likelihood", "model": "@emulated", "data": "@data", "covariance": "@covariance",
                   "density_error": 0.05}
  },
  "outputs": ["likelihood"]
})";

TEST(EmulatorDensity, PointsOfTheWrongDensityAreRejectedBeforeAnyGalaxyIsDrawn) {
  // Most of these priors would give 100 to 100000 times the data's galaxies.
  Pipeline pipeline(wide_hod);
  const auto emulator = pipeline.get<models::Emulator>("emulator", 1);
  EXPECT_GT(emulator.report.get<std::int64_t>("rejected"), 0);
  EXPECT_LT(emulator.region.radius_of(std::array{13.0, 14.0}), 1);
  EXPECT_NEAR(*pipeline.get<Summary>("emulated").number_density /
                  *pipeline.get<Covariance>("covariance").mean.number_density,
              1, 0.02);
}

TEST(EmulatorDensity, NoneIsRejectedWhereASubsampleFixesTheDensity) {
  Pipeline pipeline(wide_hod,
                    {R"(nodes.thinned={"type": "subsample", "catalog": "@galaxies", "density": 1.5e-4})",
                     "nodes.cdf.catalog=@thinned", "parameters.logM_cut.prior=[12.5, 13.1]",
                     "parameters.logM1.prior=[13.5, 14.5]"});
  EXPECT_EQ(pipeline.get<models::Emulator>("emulator", 1).report.get<std::int64_t>("rejected"), 0);
}

TEST(EmulatorDensity, TooManySatellitesRejectAVisitedPointButStopARunAtItsOwnValues) {
  Pipeline visiting(wide_hod,
                    {"nodes.likelihood.model=@cdf", "nodes.galaxies.logM1=$logM1 < 13.9 ? 3 : $logM1",
                     R"(nodes.fit={"type": "mcmc", "likelihood": "@likelihood", "start": "value", "chains": 2,
                                             "max_steps": 10})",
                     "parameters.logM1.prior=[13.8, 14.1]", "outputs=fit"});
  EXPECT_GE(reported(visiting.get<Samples>("fit", 1), "logM1", "mean"), 13.9);
  EXPECT_REFUSED(Pipeline(wide_hod, {"nodes.galaxies.logM1=$logM1 - 11"}).get<Summary>("cdf"),
                 "more than the limit");
}

TEST(EmulatorNoise, TheCosmicVarianceOfItsOneSimulationStays) {
  const auto prediction = Pipeline(wide_hod).get<Summary>("emulated", 1);
  EXPECT_EQ(prediction.realisations, 0);
  EXPECT_EQ(prediction.simulations, 1);
  EXPECT_EQ(prediction.volume, 1e6);
}

}  // namespace
}  // namespace cosmoloom::test
