#include <cosmoloom/covariance.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "graph/call.hpp"
#include "models/inference/residuals.hpp"
#include "support/catalogs.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

// Each part's volume and density, the two kinds of noise, and a covariance that changes.

namespace cosmoloom::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

Summary sample_of(std::vector<double> values, std::optional<double> volume, double realisations = 1,
                  std::optional<double> simulations = {}) {
  Summary summary{.statistic = "test",
                  .axes = {{"i"}},
                  .values = std::move(values),
                  .volume = volume,
                  .realisations = realisations,
                  .simulations = simulations};
  for (std::size_t i = 0; i < summary.values.size(); ++i)
    summary.axes[0].values.push_back(static_cast<double>(i));
  return summary;
}

Summary pair_of(const Summary& a, const Summary& b, std::string_view type = "concatenate") {
  return call<Summary>(type, R"({"summaries": ["@a", "@b"]})", {{"a", a}, {"b", b}});
}

std::vector<double> entries_of(const Shared<double>& shared) { return {shared.begin(), shared.end()}; }

std::size_t occurrences(const std::string& text, std::string_view words) {
  std::size_t count = 0;
  for (std::size_t at = text.find(words); at != std::string::npos; at = text.find(words, at + 1)) ++count;
  return count;
}

/// One bin, which is 1 off. In a unit volume its draws have a variance of 3, and its halos of 2.
struct Budget : testing::Test {
  Budget() { covariance.halo_matrix = std::vector{2.0}; }

  Scalar likelihood(std::string_view options = "", std::string_view type = "gaussian_likelihood") {
    const CallResult result =
        call_node(type, options, {{"model", model}, {"data", data}, {"covariance", covariance}});
    messages = result.messages;
    return result.value.as<Scalar>();
  }
  double variance() { return 1 / *likelihood().detail("chi2"); }

  Summary data = sample_of({0}, 1), model = sample_of({1}, 1, 0);
  Covariance covariance{data, std::vector{5.0}};
  std::vector<std::string> messages;
};

TEST_F(Budget, DrawsAndHalosScaleWithTheirOwnCounts) {
  EXPECT_DOUBLE_EQ(variance(), 5);
  model = sample_of({1}, 4, 0, 1);
  EXPECT_DOUBLE_EQ(variance(), 5 + 2 / 4.0);
  EXPECT_THAT(messages, ElementsAre(HasSubstr("own cosmic variance is added, as 0.25 times")));
  model = sample_of({1}, 4, 10, 1);
  data = sample_of({0}, 2, 3);
  EXPECT_DOUBLE_EQ(variance(), 5 / 6.0 + 3 / 40.0 + 2 / 4.0);
  covariance = call<Covariance>("scale_covariance", R"({"volume_ratio": 7})", {{"covariance", covariance}});
  EXPECT_DOUBLE_EQ(variance(), 5 / 6.0 + 3 / 40.0 + 2 / 4.0);
  covariance.mocks = 7;  // Hartlap's factor is 6 / 4
  EXPECT_DOUBLE_EQ(variance(), 1.5 * (3 / 6.0 + 3 / 40.0) + 2 / 6.0 + 2 / 4.0);
}

TEST_F(Budget, ACovarianceThatIsNotSplitGivesAnUpperLimitUnlessItIsOfDrawsAlone) {
  covariance.halo_matrix = {};
  model = sample_of({1}, 4, 10, 1);
  EXPECT_DOUBLE_EQ(variance(), 5 + 5 / 4.0);
  EXPECT_THAT(messages, ElementsAre(HasSubstr("upper limit")));
  covariance.draws_only = true;
  EXPECT_DOUBLE_EQ(variance(), 5 + 5 / 40.0);
}

TEST_F(Budget, APredictionFromOneSimulationAddsWhatItSaysOfTheData) {
  const auto predicted = [&](models::Independence independence) {
    model = sample_of({1}, 1, 0, 1);
    models::set_independence(model, independence);
    return variance();
  };
  EXPECT_DOUBLE_EQ(predicted(models::Independence::shared), 7);
  covariance.halo_matrix = {};
  EXPECT_DOUBLE_EQ(predicted(models::Independence::shared), 5);
  EXPECT_DOUBLE_EQ(predicted(models::Independence::independent), 10);
  covariance.draws_only = true;
  EXPECT_DOUBLE_EQ(predicted(models::Independence::unsaid), 5);
  EXPECT_DOUBLE_EQ(predicted(models::Independence::independent), 10);
  EXPECT_THAT(messages, Contains(HasSubstr("holds no cosmic variance")));
}

TEST_F(Budget, EachPartOfAJointFitHasItsOwnVolume) {
  const Covariance one = covariance;
  data = pair_of(sample_of({0}, 4), data);
  model = pair_of(model, sample_of({1}, 2, 0, 1));
  covariance = call<Covariance>("block_covariance", R"({"covariances": ["@a", "@a"]})", {{"a", one}});
  EXPECT_DOUBLE_EQ(*likelihood().detail("chi2"), 4 / 5.0 + 1 / 6.0);
  EXPECT_THAT(messages, Contains(HasSubstr("in bins 1 to 1, the covariance is multiplied by 0.25")));
  // The total is {5/4, 1; 1, 6}: the cross block has the geometric mean of 1/4 and 1.
  covariance.matrix = std::vector<double>{5, 2, 2, 5};
  covariance.blocks.clear();
  EXPECT_DOUBLE_EQ(*likelihood().detail("chi2"), (6 - 2 + 1.25) / (7.5 - 1));
}

TEST_F(Budget, ShrinkingAndDecorrelatingKeepTheCosmicVariance) {
  covariance = {pair_of(data, data), std::vector<double>{5, 3, 3, 5}};
  covariance.halo_matrix = std::vector<double>{2, 1, 1, 2};
  const auto shrunk =
      call<Covariance>("shrink_covariance", R"({"intensity": 0.5})", {{"covariance", covariance}});
  EXPECT_THAT(entries_of(shrunk.matrix), ElementsAre(5, 2, 2, 5));
  EXPECT_THAT(entries_of(shrunk.halo_matrix), ElementsAre(2, 1, 1, 2));
  EXPECT_THAT(entries_of(call<Covariance>("decorrelate_parts", "", {{"covariance", covariance}}).halo_matrix),
              ElementsAre(2, 0, 0, 2));
}

TEST_F(Budget, EachTracersDensityCountsOnce) {
  const auto joint = [](const Summary& one, std::array<double, 3> densities, double second) {
    std::array parts{one, one, one};
    for (std::size_t i = 0; i < 3; ++i) parts[i].number_density = densities[i];
    parts[2].second_density = second;
    return pair_of(pair_of(parts[0], parts[1]), parts[2]);
  };
  // Two tracers, and the cross-correlation of fixed random points with the second.
  const Summary measured = data, predicted = sample_of({0}, 1, 0);
  data = joint(measured, {1, 3, 50}, 3);
  model = joint(predicted, {1.02, 3.3, 50}, 3.3);
  covariance = {data, std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 1}};
  const Scalar result = likelihood(R"({"density_error": 0.01})");
  EXPECT_NEAR(*result.detail("chi2"), 4 + 100, 1e-9);
  EXPECT_EQ(result.detail("data_points"), 3 + 2);
  data.parts[1].number_density.reset();
  data.parts[2].second_density.reset();
  likelihood(R"({"density_error": 0.01})");
  EXPECT_THAT(messages, Contains(HasSubstr("leaves out a tracer")));
}

TEST(CrossStatistics, KnowTheSecondTracersDensity) {
  const Catalog first = uniform_catalog(50, cube(10), 1), second = uniform_catalog(80, cube(10), 2);
  for (const auto& [type, options] : {std::pair{"correlation", R"({"r": [1, 2]})"},
                                      {"power_spectrum", R"({"k": [0.5, 1], "mesh": 8})"},
                                      {"joint_knn", R"({"k": [[1, 1]], "r": 2, "queries": {"grid": 3}})"}})
    EXPECT_EQ(call<Summary>(type, options, {{"catalog", first}, {"with", second}}).second_density, 0.08)
        << type;
}

TEST_F(Budget, AFormulaIsNotANoisyMock) {
  data = sample_of({2}, {});
  model = sample_of({0}, {});
  covariance = {data, std::vector{1.0}};
  EXPECT_EQ(likelihood().detail("chi2"), 4);
  EXPECT_THAT(messages, ElementsAre(HasSubstr("taken as a formula")));
  const auto chi2_of_mock = *Pipeline(R"({"outputs": "fit", "nodes": {
    "model": {"type": "toy_curve", "c": 0, "noise": 0, "bins": 1}, "data": {"type": "toy_curve", "c": 2, "noise": 0, "bins": 1},
    "noisy": {"type": "toy_curve", "c": 0, "noise": 1, "bins": 1}, "covariance": {"type": "mock_covariance", "model": "@noisy", "mocks": 500},
    "fit": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@covariance"}}})")
                                 .get<Scalar>("fit")
                                 .detail("chi2");
  EXPECT_NEAR(chi2_of_mock, 2, 2 * 4 * std::sqrt(2 / 500.0));
}

TEST_F(Budget, FewMocksGetAWarningAndChi2IsHartlapsUnderEachCorrection) {
  covariance.halo_matrix = {};
  covariance.mocks = 7;
  for (const char* type : {"gaussian_likelihood", "t_likelihood"}) {
    EXPECT_DOUBLE_EQ(*likelihood(R"({"correction": "percival"})", type).detail("chi2"), 4 / 6.0 / 5);
    EXPECT_THAT(messages, Contains(HasSubstr("7 mocks or regions are few for 1 bins")));
  }
  covariance.mocks = 10;
  likelihood();
  EXPECT_THAT(messages, Not(Contains(HasSubstr("are few"))));
}

TEST_F(Budget, AModelThatHasNotConvergedPassesThatOn) {
  model.unconverged = "too noisy";
  EXPECT_EQ(pair_of(data, model).unconverged, "too noisy");
  EXPECT_EQ(pair_of(data, model, "average").unconverged, "too noisy");
  EXPECT_EQ(call<Scalar>("sum_likelihoods", R"({"likelihoods": ["@a", "@b"]})",
                         {{"a", Scalar{}}, {"b", likelihood()}})
                .unconverged,
            "too noisy");
}

TEST(CosmicVarianceFromFewRegions, GivesPullsOfUnitScatter) {
  // The mean of 12 bins, whose draws have unit variance. The halos' variance is estimated from 36 samples,
  // and the estimate's true scatter follows from its weights.
  constexpr std::size_t bins = 12, regions = 36, trials = 150;
  const Summary data = sample_of(std::vector(bins, 0.0), 1);
  for (const double halos : {0.02, 1.0, 100.0}) {
    double squared_pull = 0;
    for (std::size_t trial = 0; trial < trials; ++trial) {
      std::vector<double> estimate(bins * bins), row(bins);
      for (std::size_t region = 0; region < regions; ++region) {
        for (std::size_t i = 0; i < bins; ++i)
          row[i] = Random(1).normals((trial * regions + region) * bins + i)[0];
        for (std::size_t i = 0; i < bins * bins; ++i)
          estimate[i] += halos * row[i / bins] * row[i % bins] / regions;
      }
      std::vector<double> whole = estimate;
      for (std::size_t i = 0; i < bins; ++i) whole[i * (bins + 1)] += 1;
      const Covariance covariance{.mean = data,
                                  .matrix = std::move(whole),
                                  .halo_matrix = std::move(estimate),
                                  .halo_regions = regions};
      const std::vector slope(bins, 1.0);
      const std::vector<double> weights =
          models::Residuals(data, covariance, {}, {.parameters = 1}).weighted(slope);
      squared_pull += (1 + halos) * models::dot(weights, weights) / models::dot(weights, slope) / trials;
    }
    EXPECT_NEAR(std::sqrt(squared_pull), 1, 0.07) << halos;  // With no correction, up to 1.5
  }
}

TEST(Averages, OfDrawsInOneSimulationKeepItsCosmicVariance) {
  constexpr auto source = R"({"outputs": ["mean", "both"], "nodes": {
    "halos": {"type": "uniform_points", "box": 10, "density": 0.1, "seed": 1},
    "a": {"type": "subsample", "catalog": "@halos", "density": 0.05}, "b": {"type": "subsample", "catalog": "@halos", "density": 0.05},
    "of_a": {"type": "pair_counts", "catalog": "@a", "r": [0, 2]}, "of_b": {"type": "pair_counts", "catalog": "@b", "r": [0, 2]},
    "joint": {"type": "concatenate", "summaries": ["@of_a", "@of_b"]},
    "mean": {"type": "average_realisations", "model": "@joint", "realisations": 3},
    "both": {"type": "average", "summaries": ["@of_a", "@of_b"]}}})";
  Pipeline fixed(source), redrawn(source, {"nodes.halos.seed=null"});
  const SummaryPart part = fixed.get<Summary>("mean").parts.at(1);
  EXPECT_EQ(part.realisations, 3);
  EXPECT_EQ(part.simulations, 1);
  EXPECT_EQ(part.volume, 1000);
  EXPECT_EQ(fixed.get<Summary>("both").simulations, 1);
  EXPECT_FALSE(redrawn.get<Summary>("mean").parts.at(1).simulations);
}

TEST(Averages, ReduceAModelsErrorOnlyBetweenBoxes) {
  const auto with_error = [](double deviation, std::uint64_t box) {
    Summary summary = sample_of({0}, 1, 0);
    summary.model_error = ModelError::of(std::vector{deviation * deviation});
    if (box != 0) summary.model_error->deviations = std::vector{deviation};
    summary.model_error->box_fingerprint = box;
    return summary;
  };
  const auto variance = [](const Summary& a, const Summary& b) {
    return pair_of(a, b, "average").model_error->covariance[0];
  };
  EXPECT_DOUBLE_EQ(variance(with_error(2, 7), with_error(4, 7)), 9);
  EXPECT_DOUBLE_EQ(variance(with_error(2, 7), with_error(4, 8)), 5);
  EXPECT_DOUBLE_EQ(variance(with_error(2, 0), with_error(4, 0)), 5);
  EXPECT_DOUBLE_EQ(variance(with_error(2, 0), with_error(2, 0)), 4);
}

TEST(RegionsOfAStatistic, StillAddUpToItAfterJoiningAndCompressing) {
  Summary a = sample_of({3, 7}, 1), b = sample_of({5}, 1);
  EXPECT_EQ(pair_of(a, b).by_region.size(), 0);
  a.by_region = std::vector<double>{1, 3, 2, 4};
  EXPECT_EQ(pair_of(a, b).by_region.size(), 0);
  b.by_region = std::vector<double>{-1, 6};
  const Summary joint = pair_of(a, b);
  EXPECT_THAT(entries_of(joint.by_region), ElementsAre(1, 3, -1, 2, 4, 6));
  Covariance covariance{joint, std::vector<double>{4, 1, 1, 1, 3, 0, 1, 0, 2}};
  covariance.mean.values = {1, 1, 1};
  NamedValue pca("compression", a);
  pca.value = call_node("pca", R"({"components": 1})", {{"data", joint}, {"covariance", covariance}}).value;
  const auto compressed = call<Summary>("compress", "", {{"summary", joint}, pca});
  ASSERT_EQ(compressed.by_region.size(), 2);
  EXPECT_NEAR(compressed.by_region[0] + compressed.by_region[1], compressed.values[0], 1e-12);
}

/// Data that are 1 off in each of 4 bins, with a published variance of 1 / f.
struct FreeCovariance : testing::Test {
  std::string source() const {
    scratch.write("c.txt", "1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n");
    return scratch.write(
        "fit.json",
        R"({"parameters": {"f": {"value": 2, "prior": [0.01, 12]}}, "outputs": "posterior", "nodes": {
      "data": {"type": "toy_curve", "c": 1, "noise": 0, "bins": 4}, "model": {"type": "toy_curve", "c": 0, "noise": 0, "bins": 4},
      "given": {"type": "read_covariance", "path": "c.txt", "like": "@data"},
      "scaled": {"type": "scale_covariance", "covariance": "@given", "volume_ratio": "$f"},
      "fit": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@scaled"},
      "posterior": {"type": "best_fit", "likelihood": "@fit"}}})");
  }
  Scratch scratch;
};

TEST_F(FreeCovariance, IsLikeliestAtTheScatterOfTheData) {
  // ln L = -2 f + 2 ln(f / 2).
  Pipeline pipeline(source());
  const auto best = pipeline.get<Scalar>("posterior");
  EXPECT_NEAR(*best.detail("f"), 1, 0.01);
  EXPECT_NEAR(best.value, -2 - 2 * std::log(2) - std::log(11.99), 1e-3);  // With the prior
  EXPECT_EQ(occurrences(pipeline.messages(), "ln det"), 1);
  // With 9 mocks, ln L = -4.5 ln(1 + f / 2) + 2 ln f, which peaks at 1.6.
  Pipeline student(source(), {"nodes.fit.type=t_likelihood", "nodes.given.mocks=9"});
  EXPECT_NEAR(*student.get<Scalar>("posterior").detail("f"), 1.6, 0.02);
}

TEST(SharesOfTheErrors, AreThoseOfEachParameterAndAreGivenOnce) {
  // The CDF is 1 - exp(-n V) with n V = 1. After Hartlap's factor of 1.5 it gives n to 1%, as the density
  // does.
  const Scratch scratch;
  scratch.write("c.txt", fmt::format("{}\n", std::pow(0.01 / std::exp(1), 2) / 1.5));
  Pipeline pipeline(scratch.write(
      "fit.json",
      R"({"parameters": {"n": {"value": 0.238732, "prior": [0.2, 0.3]}}, "outputs": "posterior", "nodes": {
    "data": {"type": "poisson_knn", "k": 1, "r": 1, "density": 0.238732}, "model": {"type": "poisson_knn", "k": 1, "r": 1, "density": "$n"},
    "given": {"type": "read_covariance", "path": "c.txt", "like": "@data", "mocks": 7},
    "fit": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@given", "density_error": 0.01},
    "posterior": {"type": "mcmc", "likelihood": "@fit", "start": "value", "effective_samples": 100, "r_hat": 1.2}}})"));
  pipeline.get<Samples>("posterior");
  EXPECT_EQ(occurrences(pipeline.messages(), "share of the variance"), 1);
  EXPECT_THAT(
      pipeline.messages(),
      HasSubstr("of n: the data's sample 33%; the finite number of mocks 17%; the number density 50%"));
}

}  // namespace
}  // namespace cosmoloom::test
