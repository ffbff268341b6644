#include <cosmoloom/covariance.hpp>
#include <cosmoloom/files.hpp>

#include <cmath>
#include <numbers>
#include <set>

#include "models/inference/coverage.hpp"
#include "models/inference/fisher.hpp"
#include "support/files.hpp"
#include "targets.hpp"

namespace cosmoloom::test {
namespace {

/// A model linear in a and b, with its exact covariance read from a file.
class LinearModel : public testing::Test {
 protected:
  LinearModel() {
    std::string matrix;
    for (int i = 0; i < 100; ++i)
      matrix += fmt::format("{}{}", i % 11 == 0 ? 0.01 : 0, i % 10 == 9 ? "\n" : " ");
    scratch.write("covariance.txt", matrix);
    for (int bin = 1; bin <= 10; ++bin) {
      const double slope = std::cos(0.3 * bin);
      fisher = {fisher[0] + 100, fisher[1] + 100 * slope, fisher[2] + 100 * slope * slope};
    }
  }

  Pipeline with(std::string_view result, std::vector<std::string> assignments = {}) const {
    assignments.insert(assignments.begin(), fmt::format("nodes.result={}", result));
    return Pipeline(scratch.write("linear.json", R"({
      "parameters": {"a": {"value": 0.5, "prior": [-2, 2]}, "b": {"value": -0.3, "prior": [-2, 2]}},
      "nodes": {
        "curve": {"type": "toy_curve", "c": ["$a", "$b"], "noise": 0.1},
        "data": {"type": "mock_data", "model": "@curve", "seed": 1},
        "covariance": {"type": "read_covariance", "path": "covariance.txt", "like": "@data"},
        "moped": {"type": "moped", "model": "@curve", "covariance": "@covariance", "realisations": 1},
        "compressed": {"type": "compress", "summary": "@curve", "compression": "@moped"},
        "scatter": {"type": "mock_covariance", "model": "@compressed", "mocks": 20000}
      },
      "outputs": "result"})"),
                    assignments);
  }

  double determinant() const { return fisher[0] * fisher[2] - fisher[1] * fisher[1]; }
  double error_of_a() const { return std::sqrt(fisher[2] / determinant()); }
  static double figure(const Record& record, std::string_view name) {
    return record.get<Record>("parameters").get<Record>("a").get<double>(name);
  }

  Scratch scratch;
  std::array<double, 3> fisher{};  // aa, ab, bb
};

constexpr auto fisher_node = R"({"type": "fisher", "model": "@curve", "covariance": "@covariance"})";

TEST_F(LinearModel, FisherErrorsAreTheExactOnes) {
  Pipeline pipeline = with(fisher_node);
  const Record record =
      models::Forecast::from_record(pipeline.get<models::Forecast>("result").to_record()).to_record();
  EXPECT_NEAR(figure(record, "marginal_error") / error_of_a(), 1, 1e-10);
  EXPECT_NEAR(figure(record, "conditional_error") * std::sqrt(fisher[0]), 1, 1e-10);
  // In two dimensions, 99.73% lie within a χ² of -2 ln 0.0027.
  EXPECT_NEAR(record.get<double>("figure_of_merit"),
              std::pow(std::numbers::pi * -2 * std::log(0.0027) / std::sqrt(determinant()), -0.5), 1e-6);
  EXPECT_EQ(pipeline.messages(), "");
  EXPECT_REFUSED(with(fisher_node, {"nodes.result.steps.a=3"}).get<models::Forecast>("result"),
                 "leaves its prior");
}

TEST_F(LinearModel, NoisyDerivativesAreCorrectedAndWarnedOf) {
  double corrected = 0, uncorrected = 0;
  for (int seed = 0; seed < 100; ++seed) {
    Pipeline pipeline =
        with(fisher_node, {"nodes.curve.restless=true", "nodes.result.realisations=20",
                           R"(nodes.result.steps={"a": 0.015, "b": 0.015})", fmt::format("seed={}", seed)});
    const auto forecast = pipeline.get<models::Forecast>("result", 1);
    corrected += forecast.matrix[0] / 100;
    uncorrected += forecast.uncorrected[0] / 100;
    EXPECT_THAT(pipeline.messages(), HasSubstr("have not converged"));
  }
  const double noise =
      10 * 2 / (0.03 * 0.03) / 20;  // Bins × the variance of a whitened difference quotient's mean
  EXPECT_NEAR(corrected, fisher[0], 0.25 * fisher[0]);
  EXPECT_NEAR(uncorrected - corrected, noise, 0.05 * noise);
}

TEST_F(LinearModel, TheStatedScatterOfAnErrorIsItsScatterOverSeeds) {
  std::vector<std::vector<double>> rows;
  for (int seed = 0; seed < 200; ++seed) {
    const Record record =
        with(fisher_node, {"nodes.curve.restless=true", "nodes.result.realisations=20",
                           R"(nodes.result.steps={"a": 0.15, "b": 0.15})", fmt::format("seed={}", seed)})
            .get<models::Forecast>("result", 1)
            .to_record();
    rows.push_back({std::log(figure(record, "marginal_error")), std::log(figure(record, "conditional_error")),
                    figure(record, "marginal_scatter"), figure(record, "conditional_scatter"),
                    std::log(record.get<double>("figure_of_merit")),
                    record.get<double>("figure_of_merit_scatter")});
  }
  const auto [mean, covariance] = models::moments(rows);
  EXPECT_NEAR(mean[2] / std::sqrt(covariance[0]), 1, 0.15);
  EXPECT_NEAR(mean[3] / std::sqrt(covariance[7]), 1, 0.15);
  EXPECT_NEAR(mean[5] / std::sqrt(covariance[28]), 1, 0.15);
}

TEST_F(LinearModel, FewMocksScatterAnErrorAsAnInverseChiSquared) {
  const Record record =
      with(fisher_node, {"nodes.covariance.mocks=64"}).get<models::Forecast>("result").to_record();
  EXPECT_NEAR(figure(record, "marginal_scatter"), 0.1, 1e-6);  // Half the root of 2 / (64 - 10 - 4)
  EXPECT_NEAR(record.get<double>("figure_of_merit_scatter"), 0.1 / std::sqrt(2), 1e-6);
}

constexpr auto sharing_node = R"({"type": "fisher", "derivatives": "@slopes", "covariance": "@covariance"})";

TEST_F(LinearModel, StoredDerivativesAreTheSlopesInEitherOrderOfEvaluation) {
  for (const std::string order : {"seed", "parameters"}) {
    const auto derivatives = models::Derivatives::from_record(
        with(R"({"type": "derivatives", "model": "@curve", "realisations": 3})",
             {"nodes.result.outer_loop=" + order})
            .get<models::Derivatives>("result")
            .to_record());
    ASSERT_EQ(derivatives.realisations(), 3);
    for (std::size_t i = 0; i < 30; ++i) {
      EXPECT_NEAR(derivatives.slopes[0].rows[i / 10][i % 10], 1, 1e-12);
      EXPECT_NEAR(derivatives.slopes[1].rows[i / 10][i % 10], std::cos(0.3 * static_cast<double>(i % 10 + 1)),
                  1e-12);
    }
  }
}

TEST_F(LinearModel, AForecastCanTakeSomeBinsAndParametersOfSharedDerivatives) {
  const auto error = [&](const std::string& choice) {
    Pipeline pipeline = with(sharing_node, {R"(nodes.slopes={"type": "derivatives", "model": "@curve"})",
                                            "nodes.result." + choice});
    return figure(pipeline.get<models::Forecast>("result").to_record(), "marginal_error");
  };
  EXPECT_NEAR(error("fixed=b"), 0.1 / std::sqrt(10), 1e-12);
  // Two bins fix a line, and the first must not bring in the tenth.
  const Summary curve = with(fisher_node).get<Summary>("curve");
  const double x = std::cos(0.3), y = std::cos(2.1);
  EXPECT_NEAR(error(fmt::format(R"(bins=["{}", "{}"])", curve.label(0), curve.label(6))),
              0.1 * std::hypot(x, y) / (x - y), 1e-12);
  EXPECT_REFUSED(error("bins=knn"), "no bin has \"knn\"");
  EXPECT_REFUSED(error("fixed=c"), "not a free parameter");
  EXPECT_REFUSED(error(R"(fixed=["a", "b"])"), "no parameter is left");
  EXPECT_REFUSED(error("model=@curve"), "exactly one");
  EXPECT_REFUSED(error("realisations=5"), "where the derivatives are made");
  EXPECT_REFUSED(error("volume=1e9"), "volume of the mocks is unknown");
}

TEST_F(LinearModel, AFixedParameterIsNotDifferentiated) {
  // Its step would leave the prior.
  const auto forecast =
      with(fisher_node, {"nodes.result.fixed=a", "nodes.result.steps.a=3"}).get<models::Forecast>("result");
  EXPECT_THAT(forecast.names, testing::ElementsAre("b"));
  EXPECT_NEAR(forecast.matrix[0] / fisher[2], 1, 1e-10);
}

TEST(Fisher, TakesTheFilesOfASuiteAndScalesToAVolume) {
  const Scratch scratch;
  scratch.write("covariance.txt", "4 0\n0 1\n");
  for (const auto& [name, first] : {std::pair("low_1", 1), {"low_2", 5}, {"high_1", 4}, {"high_2", 8}})
    scratch.write(fmt::format("{}.txt", name),
                  fmt::format("# statistic = made\nr value\n1 {}\n2 7\n", first));
  const std::string path = scratch.write("suite.json", R"({"nodes": {
      "data": {"type": "read_summary", "path": "low_1.txt", "volume": 10},
      "covariance": {"type": "read_covariance", "path": "covariance.txt", "like": "@data"},
      "slopes": {"type": "read_derivatives",
                 "parameters": {"a": {"values": [1, 1.5], "below": "low_*.txt", "above": "high_*.txt"}}},
      "result": {"type": "fisher", "derivatives": "@slopes", "covariance": "@covariance", "volume": 30}},
    "outputs": "result"})");
  const auto forecast = Pipeline(path).get<models::Forecast>("result");
  EXPECT_NEAR(forecast.matrix[0], 3 * 6 * 6 / 4.0, 1e-12);
  EXPECT_EQ(forecast.fiducial[0], 1.25);
  // The volume is the whole sample's, however many realisations the data are the mean of.
  EXPECT_EQ(Pipeline(path, {R"(nodes.mean={"type": "average", "summaries": ["@data", "@data"]})",
                            "nodes.result.data=@mean"})
                .get<models::Forecast>("result")
                .matrix,
            forecast.matrix);
  EXPECT_REFUSED(Pipeline(path, {"nodes.slopes.parameters.a.above=" + scratch.write("one.txt", "")}),
                 "2 files below and 1 above");
  EXPECT_REFUSED(Pipeline(path, {"nodes.slopes.parameters.a.values=[2, 1]"}), "the lower first");
}

TEST_F(LinearModel, MopedKeepsTheFisherErrorsInUnitUncorrelatedNumbers) {
  Pipeline pipeline = with(R"({"type": "fisher", "model": "@compressed", "covariance": "@scatter"})");
  EXPECT_NEAR(figure(pipeline.get<models::Forecast>("result").to_record(), "marginal_error") / error_of_a(),
              1, 0.02);
  const auto scatter = pipeline.get<Covariance>("scatter").matrix;
  ASSERT_EQ(scatter.size(), 4);
  for (int i = 0; i < 4; ++i) EXPECT_NEAR(scatter[i], i % 3 == 0 ? 1 : 0, 0.04);
}

TEST_F(LinearModel, TheFirstPrincipalComponentOfEquallyCorrelatedBinsIsTheirSum) {
  std::string matrix;
  for (int i = 0; i < 100; ++i) matrix += i % 11 == 0 ? "4\n" : "2\n";
  scratch.write("covariance.txt", matrix);
  Pipeline pipeline = with(R"({"type": "compress", "summary": "@curve", "compression": "@pca"})",
                           {R"(nodes.pca={"type": "pca", "covariance": "@covariance", "components": 1})"});
  double sum = 0;
  for (std::size_t bin = 0; bin < 10; ++bin)
    sum += pipeline.get<Summary>("curve").values[bin] - pipeline.get<Summary>("data").values[bin];
  EXPECT_THAT(pipeline.get<Summary>("result").values,
              testing::ElementsAre(testing::DoubleNear(sum / std::sqrt(10 * 4 + 90 * 2), 1e-12)));
}

TEST_F(LinearModel, CoverageIsNominalAndShowsACovarianceThatIsTooSmall) {
  const auto coverage = [&](double volume_ratio) {
    return with(
               R"({"type": "coverage", "posterior": "@fit", "data_sets": 100})",
               {R"(nodes.fresh={"type": "mock_data", "model": "@curve"})",
                R"(nodes.exact={"type": "toy_curve", "c": ["$a", "$b"], "noise": 0, "seed": 0})",
                fmt::format(
                    R"(nodes.scaled={{"type": "scale_covariance", "covariance": "@covariance", "volume_ratio": {}}})",
                    volume_ratio),
                R"(nodes.likelihood={"type": "gaussian_likelihood", "model": "@exact", "data": "@fresh", "covariance": "@scaled"})",
                R"(nodes.fit={"type": "nested", "likelihood": "@likelihood", "live_points": 100})"})
        .get<models::Coverage>("result")
        .record;
  };
  const Record right = coverage(1), tight = coverage(4);
  EXPECT_NEAR(figure(right, "coverage68"), 0.68, 0.14);
  EXPECT_NEAR(figure(right, "coverage95"), 0.95, 0.07);
  EXPECT_NEAR(figure(right, "mean_pull"), 0, 0.3);
  EXPECT_NEAR(figure(right, "mean_std") / error_of_a(), 1, 0.03);
  EXPECT_NEAR(figure(tight, "pull_std"), 2, 0.45);
  EXPECT_NEAR(figure(tight, "coverage68"), std::erf(0.5 / std::numbers::sqrt2), 0.15);
}

TEST_F(LinearModel, ATablePutsOnePointInEachStratumBesideItsSummary) {
  for (const std::string design : {"sobol", "latin"}) {
    with(R"({"type": "toy_sum"})");
    const Finished finished = run_command(
        {"run", "linear.json", "--output", design, "--set", "nodes.curve.noise=0", "--set",
         R"(nodes.result={"type": "simulation_table", "model": "@curve", "points": 64, "design": ")" +
             design + "\"}"},
        scratch.path());
    ASSERT_EQ(finished.status, 0) << finished.err;
    const Record table =
        read_record(scratch.path(design + "/results.h5")).get<Record>("outputs").get<Record>("result");
    const std::vector<double> parameters = table.numbers("parameters"), values = table.numbers("values");
    std::array<std::set<int>, 2> strata;
    for (std::size_t row = 0; row < 64; ++row) {
      for (const int p : {0, 1}) strata[p].insert(static_cast<int>((parameters[2 * row + p] + 2) * 16));
      EXPECT_NEAR(values[10 * row], parameters[2 * row] + parameters[2 * row + 1] * std::cos(0.3), 1e-14);
    }
    EXPECT_EQ(strata[0].size() + strata[1].size(), 128) << design;
  }
}

}  // namespace
}  // namespace cosmoloom::test
