#include <cosmoloom/covariance.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "graph/call.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

using testing::ElementsAre;

Summary vector_of(std::vector<double> values, double realisations = 1) {
  Summary summary{"test", {{"i"}}, std::move(values)};
  for (std::size_t i = 0; i < summary.values.size(); ++i)
    summary.axes[0].values.push_back(static_cast<double>(i));
  summary.realisations = realisations;
  return summary;
}

/// Ten bins, each one standard deviation off.
struct Likelihood : testing::Test {
  Likelihood() { covariance.matrix = diagonal(1); }

  static std::vector<double> diagonal(double variance) {
    std::vector<double> matrix(100);
    for (std::size_t i = 0; i < 10; ++i) matrix[11 * i] = variance;
    return matrix;
  }
  double log_likelihood(std::string_view options = "") const {
    return call<Scalar>("gaussian_likelihood", options,
                        {{"model", model}, {"data", data}, {"covariance", covariance}})
        .value;
  }

  Summary model = vector_of(std::vector(10, 1.0), 0), data = vector_of(std::vector(10, 0.0));
  Covariance covariance{data};
};

TEST_F(Likelihood, HartlapsFactorIsAppliedOnce) {
  EXPECT_DOUBLE_EQ(log_likelihood(), -5);
  covariance.mocks = 100;
  EXPECT_NEAR(log_likelihood(), -5 * 88.0 / 99, 1e-14);
  EXPECT_DOUBLE_EQ(log_likelihood(R"({"correction": "none"})"), -5);
  covariance.mocks = 12;
  EXPECT_REFUSED(log_likelihood(), "12 mocks are too few for 10 bins: at least 13 are needed");
}

TEST_F(Likelihood, EachCorrectionGivesItsPublishedValueForTheSampledParameters) {
  // The same ten bins, from a model with two free parameters and a constant, and no noise of its own.
  const Scratch scratch;
  std::string matrix;
  for (const double entry : diagonal(1)) matrix += fmt::format("{}\n", entry);
  scratch.write("covariance.txt", matrix);
  const std::string pipeline = scratch.write("fit.json", R"({
    "parameters": {"a": {"value": 1, "prior": [0, 2]}, "b": {"value": 0, "prior": [-1, 1]}, "c": 0},
    "nodes": {"model": {"type": "toy_curve", "c": ["$a", "$b", "$c"], "noise": 0}, "data": {"type": "toy_curve", "c": 0, "noise": 0},
              "covariance": {"type": "read_covariance", "path": "covariance.txt", "like": "@data", "mocks": 100},
              "likelihood": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@covariance"},
              "twice": {"type": "sum_likelihoods", "likelihoods": ["@likelihood", "@likelihood"]}},
    "outputs": "twice"})");
  const auto half_of_twice = [&](const std::string& type, const std::string& correction) {
    return Pipeline(pipeline, {"nodes.likelihood.type=" + type, "nodes.likelihood.correction=" + correction})
               .get<Scalar>("twice")
               .value /
           2;
  };
  EXPECT_NEAR(half_of_twice("gaussian_likelihood", "hartlap"), -4.444444, 1e-6);
  EXPECT_NEAR(half_of_twice("gaussian_likelihood", "percival"), -4.208839, 1e-6);
  EXPECT_NEAR(half_of_twice("t_likelihood", "sellentin_heavens"), -4.811402, 1e-6);
  EXPECT_NEAR(half_of_twice("t_likelihood", "percival"), -4.558581, 1e-6);
  EXPECT_EQ(Pipeline(pipeline).get<Scalar>("twice").detail("data_points"), 20);
}

TEST_F(Likelihood, EachBlockHasItsOwnHartlapFactor) {
  covariance.mocks = 16;  // Too few for twenty bins at once
  const auto doubled = [](const Summary& part) {
    return call<Summary>("concatenate", R"({"summaries": ["@a", "@a"]})", {{"a", part}});
  };
  covariance = call<Covariance>("block_covariance", R"({"covariances": ["@a", "@a"]})", {{"a", covariance}});
  covariance = Covariance::from_record(covariance.to_record());
  model = doubled(model);
  data = doubled(data);
  EXPECT_NEAR(log_likelihood(), -10 * 4.0 / 15, 1e-13);
}

TEST(DecorrelateParts, KeepsOnlyTheCovarianceWithinEachNamedPart) {
  const auto joined = [](std::string_view names) {
    return call<Summary>("concatenate", fmt::format(R"({{"summaries": ["@a", "@b"], "names": {}}})", names),
                         {{"a", vector_of({1, 2})}, {"b", vector_of({3})}});
  };
  const Covariance whole{joined(R"(["near", "far"])"), std::vector<double>{9, 1, 2, 1, 8, 3, 2, 3, 7}};
  const auto parted = call<Covariance>("decorrelate_parts", "", {{"covariance", whole}});
  EXPECT_THAT(std::vector(parted.matrix.begin(), parted.matrix.end()),
              ElementsAre(9, 1, 0, 1, 8, 0, 0, 0, 7));
  EXPECT_THAT(parted.blocks, ElementsAre(2, 1));
  EXPECT_EQ(parted.mean.label(2), "bin = far: i = 0");
  EXPECT_REFUSED(joined(R"(["near"])"), "1 names for 2");
  EXPECT_REFUSED(call<Covariance>("decorrelate_parts", "", {{"covariance", Covariance{vector_of({1})}}}),
                 "not a concatenation");
}

TEST_F(Likelihood, ShrinkageFollowsSchaferAndStrimmer) {
  std::vector<double> matrix(100, 0.5);
  for (std::size_t i = 0; i < 10; ++i) matrix[11 * i] = 1;
  covariance.matrix = matrix;
  covariance.mocks = 10;
  const auto shrunk = call<Covariance>("shrink_covariance", "", {{"covariance", covariance}});
  EXPECT_DOUBLE_EQ(shrunk.matrix[0], 1);
  EXPECT_NEAR(shrunk.matrix[1], 0.5 * (1 - 0.75 * 0.75 / 9 / 0.25), 1e-14);
  EXPECT_FALSE(shrunk.mocks);
}

TEST_F(Likelihood, ACovarianceFileMayHoldOnlyTheBinsThatCount) {
  const Scratch scratch;
  data.mask = {false, true, false, true, false, false, false, false, false, false};
  const auto read = [&](std::string_view text) {
    return call<Covariance>("read_covariance",
                            fmt::format(R"({{"path": "{}"}})", scratch.write("c.txt", text)),
                            {{"like", data}});
  };
  covariance = read("# a comment\r\n2, 1\r\n1, 2\r\n");
  EXPECT_NEAR(log_likelihood(), -(2 + 2 - 1 - 1) / 3.0 / 2, 1e-14);
  EXPECT_REFUSED(read("2 1\n0.5 2\n"), "not symmetric: row 2, column 1 is 0.5");
  EXPECT_REFUSED(read("1 2 3\n"), "holds 3 numbers, but the 10 bins of \"like\" need 100, or 4");
}

TEST_F(Likelihood, TheCovarianceDescribesDataMinusModel) {
  model.realisations = 1;
  covariance.mean.volume = model.volume = 1;
  EXPECT_DOUBLE_EQ(log_likelihood(), -5 / 2.0);
  data.volume = 4;
  model.realisations = 2;
  EXPECT_NEAR(log_likelihood(), -5 / (0.25 + 0.5), 1e-13);
  model.model_error = ModelError::of(diagonal(0.25));
  EXPECT_NEAR(log_likelihood(), -5, 1e-13);
}

TEST_F(Likelihood, CorrelatedBinsMatchTheInverseByHand) {
  std::vector<double> matrix = diagonal(2);
  matrix[1] = matrix[10] = 1;
  covariance.matrix = matrix;
  data.mask = {true, true, false, false, false, false, false, false, false, false};
  model.values[1] = -1;
  model.values[5] = NAN;
  EXPECT_NEAR(log_likelihood(), -(2 + 2 + 1 + 1) / 3.0 / 2, 1e-14);
}

TEST_F(Likelihood, TheDensityTermIsThePapers) {
  EXPECT_REFUSED(log_likelihood(R"({"density_error": 0.05})"), "needs the number density");
  data.number_density = 2e-4;
  model.number_density = 2.2e-4;
  EXPECT_NEAR(log_likelihood(R"({"density_error": 0.05})"), -5 - 2, 1e-12);
}

TEST_F(Likelihood, WhatCannotBeFittedIsRefusedByBin) {
  model.values[3] = NAN;
  EXPECT_REFUSED(log_likelihood(), "is nan at i = 3");
  std::vector<double> matrix = diagonal(1);
  matrix[45] = matrix[54] = 1;
  covariance.matrix = matrix;
  EXPECT_REFUSED(log_likelihood(), "singular: the bin at i = 5 follows exactly from the bins before it");
  matrix[22] = 0;
  covariance.matrix = matrix;
  EXPECT_REFUSED(log_likelihood(), "singular: the bin at i = 2 never varies");
  model.axes[0].values[9] = 9.5;
  EXPECT_REFUSED(log_likelihood(), "9.5] in the model");
  model.statistic = "other";
  EXPECT_REFUSED(log_likelihood(), R"("test" in the data, but "other" in the model)");
}

TEST(CdfMask, DropsTailsAndBinsThatAddNoQueries) {
  // Summed from the histogram {20, 100, 0; 100, 100, 40; 100, 0, 500} of 1000 queries.
  Summary cdf{"dd_knn (split)",
              {{"k", "", {2}}, {"rp", "", {1, 2, 3}}, {"pi", "", {1, 2, 3}}},
              {0.02, 0.12, 0.12, 0.12, 0.32, 0.36, 0.22, 0.42, 0.96}};
  EXPECT_REFUSED(call<Summary>("cdf_mask", "", {{"cdf", cdf}}), "how many queries");
  cdf.extras.set("queries", std::int64_t{1000});
  const auto mask = [&](std::string_view options) {
    return call<Summary>("cdf_mask", options, {{"cdf", cdf}}).mask;
  };
  EXPECT_THAT(mask(""), ElementsAre(0, 1, 0, 1, 1, 1, 1, 0, 0));
  EXPECT_THAT(mask(R"({"min_queries": 40, "max": 1})"), ElementsAre(0, 1, 0, 1, 1, 1, 1, 0, 1));
  EXPECT_THAT(mask(R"({"min_queries": 41})"), ElementsAre(0, 1, 0, 1, 1, 0, 1, 0, 0));
  cdf.statistic = "dd_knn (cylinder)";
  EXPECT_THAT(mask(""), ElementsAre(0, 1, 0, 1, 1, 1, 1, 1, 0));
}

TEST(ScaleCut, LimitsMayDifferByRow) {
  const Summary cdf{
      "knn", {{"k", "", {1, 2}}, {"r", "", {10, 20, 30}}}, std::vector(6, 0.5), {1, 0, 1, 1, 1, 1}};
  const auto mask = [&](std::string_view options) {
    return call<Summary>("scale_cut", options, {{"summary", cdf}}).mask;
  };
  EXPECT_THAT(mask(R"({"axis": "r", "min": [10, 20]})"), ElementsAre(1, 0, 1, 0, 1, 1));
  EXPECT_THAT(mask(R"({"axis": "k", "max": 1})"), ElementsAre(1, 0, 1, 0, 0, 0));
  EXPECT_REFUSED(mask(R"({"axis": "r", "min": [1, 2, 3]})"), "there are 3 limits");
  EXPECT_REFUSED(mask(R"({"axis": "s", "min": 1})"), "no axis \"s\"");
}

TEST(DataVectors, JoiningKeepsMasksLabelsAndErrors) {
  Summary a = vector_of({1, 2}, 0), b = vector_of({3}, 0);
  a.mask = {false, true};
  b.model_error = ModelError::of(std::vector{4.0});
  const auto joined = call<Summary>("concatenate", R"({"summaries": ["@a", "@b"]})", {{"a", a}, {"b", b}});
  EXPECT_THAT(joined.values, ElementsAre(1, 2, 3));
  EXPECT_THAT(joined.mask, ElementsAre(0, 1, 1));
  EXPECT_EQ(joined.label(2), "bin = 2. test: i = 0");
  EXPECT_EQ(joined.realisations, 0);
  const auto& error = joined.model_error->covariance;
  EXPECT_THAT(std::vector(error.begin(), error.end()), ElementsAre(0, 0, 0, 0, 0, 0, 0, 0, 4));
}

TEST(DataVectors, AnAverageHasTheVarianceOfAMean) {
  Summary a = vector_of({1, 2}), b = vector_of({3, 6});
  const auto mean = [&] {
    return call<Summary>("average", R"({"summaries": ["@a", "@b"]})", {{"a", a}, {"b", b}});
  };
  EXPECT_THAT(mean().values, ElementsAre(2, 4));
  EXPECT_EQ(mean().realisations, 2);
  a.volume = 1;
  b.volume = 3;
  EXPECT_DOUBLE_EQ(1 / (*mean().volume * mean().realisations), (1 + 1 / 3.0) / 4);
}

TEST(SelectBins, KeepsAndDropsByWholeLabelsAndUnmasksNothing) {
  Summary part{"test", {{"r", "", {1, 10, 1.5}}}, {0, 0, 0}, {true, true, false}};
  const auto whole =
      call<Summary>("concatenate", R"({"summaries": ["@a", "@a"], "names": ["near", "far"]})", {{"a", part}});
  const auto mask = [&](std::string_view options) {
    return call<Summary>("select_bins", options, {{"summary", whole}}).mask;
  };
  EXPECT_THAT(mask(R"({"keep": "far"})"), ElementsAre(false, false, false, true, true, false));
  EXPECT_THAT(mask(R"({"drop": "r = 1"})"), ElementsAre(false, true, false, false, true, false));
  EXPECT_THAT(mask(R"({"keep": "near", "drop": "r = 10"})"),
              ElementsAre(true, false, false, false, false, false));
  EXPECT_REFUSED(mask(R"({"drop": "r = 2"})"), R"(no bin has "r = 2")");
  EXPECT_REFUSED(mask("{}"), R"(give "keep", "drop" or "like")");
}

TEST(SelectBins, TakesTheMaskOfAnotherSummaryButNotItsValues) {
  Summary data = vector_of({1, 2, 3}), pattern = vector_of({7, 8, 9});
  pattern.mask = {true, false, true};
  const auto selected = [&] {
    return call<Summary>("select_bins", "{}", {{"summary", data}, {"like", pattern}});
  };
  EXPECT_THAT(selected().mask, ElementsAre(true, false, true));
  EXPECT_EQ(selected().values, data.values);
  data.mask = {false, true, true};
  EXPECT_THAT(selected().mask, ElementsAre(false, false, true));
  pattern = vector_of({7, 8});
  EXPECT_REFUSED(selected(), "\"like\"");
}

constexpr auto mocked = R"({
  "parameters": {"a": {"value": 2, "prior": [0, 9]}},
  "nodes": {"curve": {"type": "toy_curve", "c": "$a", "noise": 0.5, "bins": 3},
            "mock": {"type": "mock_data", "model": "@curve"},
            "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 5000}},
  "outputs": ["curve", "mock", "covariance"]
})";

TEST(Mocks, TheCovarianceIsThatOfTheModelsNoise) {
  const auto covariance = Covariance::from_record(Pipeline(mocked).get<Covariance>("covariance").to_record());
  EXPECT_EQ(covariance.mocks, 5000);
  const double error = 4 / std::sqrt(5000);
  for (std::size_t i = 0; i < 9; ++i)
    EXPECT_NEAR(covariance.matrix[i], i % 4 == 0 ? 0.25 : 0, 0.25 * std::sqrt(2) * error);
  for (const double mean : covariance.mean.values) EXPECT_NEAR(mean, 2, 0.5 * error);
}

TEST(Mocks, TheTargetSharesNoDrawsWithTheModel) {
  Pipeline pipeline(mocked);
  EXPECT_NE(pipeline.get<Summary>("mock").values, pipeline.get<Summary>("curve").values);
  EXPECT_THAT(Pipeline(mocked, {"nodes.curve.noise=0"}).get<Summary>("mock").values, ElementsAre(2, 2, 2));
  EXPECT_REFUSED(Pipeline(mocked, {"nodes.curve.seed=1"}).get<Summary>("mock"),
                 "the mock would be the model itself");
  EXPECT_REFUSED(Pipeline(mocked, {"nodes.curve.seed=1"}).get<Covariance>("covariance"),
                 "all mocks would be the same");
  EXPECT_REFUSED(Pipeline(mocked, {"parameters.a.value=null"}).get<Summary>("mock"),
                 R"("a" needs a "value")");
}

TEST(Mocks, AnAverageOverSeedsFollowsTheParametersAndHasLessNoise) {
  Pipeline pipeline(mocked,
                    {R"(nodes.mean={"type": "average_realisations", "model": "@curve", "realisations": 16})",
                     "nodes.covariance.model=@mean", "nodes.covariance.mocks=2000"});
  const auto covariance = pipeline.get<Covariance>("covariance");
  EXPECT_EQ(covariance.mean.realisations, 16);
  EXPECT_NEAR(covariance.mean.values[0], 2, 0.012);
  EXPECT_NEAR(covariance.matrix[0] * 16 / 0.25, 1, 4 * std::sqrt(2.0 / 2000));
}

TEST(Mocks, AStackKeepsEachRealisationWithItsCaveat) {
  const std::string stack =
      R"(nodes.stack={"type": "stack_realisations", "model": "@curve", "realisations": 2000})";
  const auto all = Pipeline(mocked, {stack, "outputs=stack"}).get<Summary>("stack", 1);
  ASSERT_EQ(all.axes.size(), 2);
  EXPECT_EQ(all.axis("realisation").values.back(), 2000);
  // 16% of a normal distribution lie more than one deviation below its mean.
  int low = 0;
  for (std::size_t i = 0; i < all.values.size(); i += all.axis("x").size())
    low += all.values[i] < 2 - 0.5 ? 1 : 0;
  EXPECT_NEAR(low, 0.1587 * 2000, 4 * std::sqrt(2000 * 0.1587 * 0.8413));
  EXPECT_EQ(all.extras.numbers("has_caveat"), std::vector(2000, 1.0));
  EXPECT_EQ(Pipeline(mocked, {stack, "outputs=stack"}).get<Summary>("stack", 7).values, all.values);
  EXPECT_REFUSED(Pipeline(mocked, {stack, "outputs=stack", "nodes.curve.seed=1"}).get<Summary>("stack"),
                 "would be the same");
}

TEST(Mocks, EachFileOfAListIsOneMock) {
  // Files with 2, 6 and 12 ordered pairs of coincident points.
  const Scratch scratch;
  scratch.write("mock_10.csv", "x,y,z\n1,1,1\n1,1,1\n1,1,1\n1,1,1\n");
  scratch.write("mock_1.csv", "x,y,z\n1,1,1\n1,1,1\n");
  scratch.write("mock_2.csv", "x,y,z\n1,1,1\n1,1,1\n1,1,1\n");
  const std::string path =
      scratch.write("suite.json", R"({"outputs": ["mean", "covariance", "stack"], "nodes": {
    "mock": {"type": "read_catalog", "path": {"each": "mock_*.csv"}, "box": 10}, "pairs": {"type": "pair_counts", "catalog": "@mock", "r": [0, 1]},
    "mean": {"type": "average_realisations", "model": "@pairs"}, "covariance": {"type": "mock_covariance", "model": "@pairs"},
    "stack": {"type": "stack_realisations", "model": "@pairs"}}})");
  EXPECT_THAT(Pipeline(path).get<Summary>("stack").values, ElementsAre(2, 6, 12));
  EXPECT_NEAR(Pipeline(path).get<Summary>("mean").values[0], (2 + 6 + 12) / 3.0, 1e-13);
  EXPECT_NEAR(Pipeline(path).get<Covariance>("covariance").matrix[0], (4 + 36 + 144 - 400 / 3.0) / 2, 1e-12);
  EXPECT_EQ(Pipeline(path, {"nodes.mean.realisations=2"}).get<Summary>("mean").values[0], 4);
  EXPECT_EQ(Pipeline(path, {"nodes.mock.path.each=[\"" + scratch.path("mock_10.csv") + "\"]"})
                .get<Summary>("mean")
                .values[0],
            12);
  EXPECT_REFUSED(Pipeline(path, {"nodes.covariance.mocks=4"}).get<Covariance>("covariance"), "only 3 files");
  EXPECT_REFUSED(Pipeline(path).get<Summary>("pairs"), "it reads each of 3 files in turn");
  EXPECT_REFUSED(Pipeline(path, {"nodes.mock.path.each=none_*.csv"}), "no file matches");
}

TEST(Jackknife, TheVarianceIsThatOfLeavingOutEachRegionByHand) {
  // A pattern along x makes four regions, which hold clumps of 2, 3, 4 and 5 objects.
  const Scratch scratch;
  scratch.write("pattern.csv", "x,y,z\n1,5,5\n3,5,5\n5,5,5\n7,5,5\n");
  std::string objects = "x,y,z\n";
  for (int region = 0; region < 4; ++region) {
    for (int i = 0; i < region + 2; ++i) objects += fmt::format("{},5,5\n", 2 * region + 2);
  }
  scratch.write("objects.csv", objects);
  const std::string path = scratch.write("jackknife.json", R"({"outputs": ["pairs", "covariance"], "nodes": {
    "objects": {"type": "read_catalog", "path": "objects.csv", "box": 10}, "pattern": {"type": "read_catalog", "path": "pattern.csv", "box": 10},
    "sample": {"type": "jackknife_sample", "catalog": "@objects", "pattern": "@pattern", "regions": 4},
    "pairs": {"type": "pair_counts", "catalog": "@sample", "r": [0, 1]}, "covariance": {"type": "jackknife_covariance", "model": "@pairs"}}})");
  EXPECT_EQ(Pipeline(path).get<Summary>("pairs").values[0], 2 + 6 + 12 + 20);
  EXPECT_NEAR(Pipeline(path).get<Covariance>("covariance").matrix[0], 0.75 * (64 + 16 + 4 + 100), 1e-12);
  EXPECT_REFUSED(Pipeline(path, {"nodes.covariance.type=mock_covariance"}).get<Covariance>("covariance"),
                 "not independent");
}

}  // namespace
}  // namespace cosmoloom::test
