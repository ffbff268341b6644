#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <cosmoloom/linear_spectrum.hpp>
#include <cosmoloom/summary.hpp>

#include <cmath>
#include <numbers>

#include "graph/call.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

namespace cosmoloom::test {
namespace {

using std::numbers::pi;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;
using testing::Pointwise;
using Numbers = std::vector<double>;

/// Options for a sphere of radius 1 that holds `mean` objects.
std::string unit_sphere(std::string_view k, double mean, std::string_view more = "") {
  return fmt::format(R"({{"k": {}, "r": [1], "density": {}{}}})", k, mean * 3 / (4 * pi), more);
}

Summary gaussian(std::string_view k, double mean, double variance) {
  return call<Summary>("gaussian_knn", unit_sphere(k, mean, fmt::format(R"(, "variance": {})", variance)));
}

TEST(PoissonKnn, IsTheErlangDistribution) {
  const Summary cdf = call<Summary>("poisson_knn", unit_sphere("[1, 2, 3]", 2));
  EXPECT_THAT(cdf.values,
              Pointwise(DoubleNear(1e-14), {1 - std::exp(-2), 1 - 3 * std::exp(-2), 1 - 5 * std::exp(-2)}));
  EXPECT_EQ(cdf.realisations, 0);
  EXPECT_THAT(call<Summary>("poisson_knn", unit_sphere("[1, 2]", 0)).values, Each(0));
}

TEST(PoissonKnn, MatchesEachKindOfMeasurementOfUniformPoints) {
  const Catalog points = uniform_catalog(40000, {{30, 40, 50}}, 1);
  const std::string cylinders = R"("rp": [0.5, 1], "pi": [0.3, 0.6, 1], "shape": "cylinder")";
  const std::string grid = R"(, "queries": {"grid": 40})";
  const std::vector<std::pair<std::string, std::string>> kinds{{"knn", R"("r": [0.5, 1, 1.3])" + grid},
                                                               {"knn", R"("r": [0.5, 1], "queries": "self")"},
                                                               {"knn", R"("quantiles": [0.1, 0.7])" + grid},
                                                               {"knn_2d", cylinders + grid},
                                                               {"dd_knn", cylinders}};
  for (const auto& [type, options] : kinds) {
    const auto measured = call<Summary>(type, R"({"k": [1, 2, 5], )" + options + "}", {{"catalog", points}});
    const auto predicted = call<Summary>("poisson_knn", "{}", {{"like", measured}});
    require_same_bins(measured, "the data", predicted, "the model");
    EXPECT_THAT(predicted.values, Pointwise(DoubleNear(0.01), measured.values)) << options;
    EXPECT_EQ(predicted.number_density, measured.number_density);
  }
}

TEST(GaussianKnn, HasThePapersFirstTwoCdfs) {
  const double empty = std::exp(-2 + 4 * 0.3 / 2);
  EXPECT_THAT(gaussian("[1, 2]", 2, 0.3).values,
              Pointwise(DoubleNear(1e-14), {1 - empty, 1 - empty - (2 - 4 * 0.3) * empty}));
}

TEST(GaussianKnn, IsPoissonSinglesPlusPoissonPairsFarIntoTheTails) {
  for (const auto& [mean, variance] :
       {std::pair{1e-9, 5.0}, {3.0, 0.0}, {4.0, 0.2499}, {200.0, 0.003}, {2000.0, 4e-4}}) {
    const double pairs = mean * mean * variance / 2, singles = mean - 2 * pairs;
    for (const int k : {1, 2, 7, static_cast<int>(mean) + 1, static_cast<int>(1.5 * mean) + 12}) {
      double expected = gsl_cdf_poisson_Q((k - 1) / 2, std::max(pairs, 1e-300));
      for (int j = 0; 2 * j < k; ++j) {
        expected +=
            gsl_ran_poisson_pdf(j, std::max(pairs, 1e-300)) * gsl_cdf_poisson_Q(k - 2 * j - 1, singles);
      }
      EXPECT_NEAR(gaussian(std::to_string(k), mean, variance).values[0] / expected, 1, 1e-9)
          << mean << " " << k;
    }
  }
}

TEST(GaussianKnn, TakesItsVarianceFromASpectrum) {
  // For P = A / k the variance in spheres is 9 A / (8 π² r²).
  const LinearSpectrum spectrum({1e-5, 1, 1e4}, {1e5, 1, 1e-4}, 0, "a power law");
  const std::string options = R"({"k": [1, 2, 6], "r": [1, 2], "density": 0.3, "bias": 1.5)";
  const auto variances = fmt::format(R"(, "variance": [{}, {}]}})", 9 / (8 * pi * pi), 9 / (32 * pi * pi));
  const Summary cdf = call<Summary>("gaussian_knn", options + "}", {{"spectrum", spectrum}});
  EXPECT_THAT(cdf.values,
              Pointwise(DoubleNear(1e-4), call<Summary>("gaussian_knn", options + variances).values));
  EXPECT_NEAR(cdf.values[0], 1 - std::exp(-0.4 * pi + 0.16 * 2.25 * 9 / 16), 1e-4);
}

TEST(GaussianKnn, SaysWhereItStopsBeingAProbability) {
  const std::string options = R"({"k": [1], "r": [1, 2], "density": 1, "variance": [0.1, 0.1])";
  const CallResult result = call_node("gaussian_knn", options + "}");
  EXPECT_THAT(result.value.as<Summary>().values, ElementsAre(testing::Gt(0), IsNan()));
  EXPECT_THAT(result.messages, ElementsAre(AllOf(HasSubstr("not a probability"), HasSubstr("r = 2 Mpc/h"))));
  EXPECT_REFUSED(call_node("gaussian_knn", options + R"(, "reject": true})"), "not a probability");
}

TEST(Predictions, RefuseWhatTheyCannotPredict) {
  const Catalog points = uniform_catalog(50, cube(10), 1);
  const auto split = call<Summary>("dd_knn", R"({"k": 2, "rp": [1], "pi": [1]})", {{"catalog", points}});
  const auto self = call<Summary>("knn", R"({"k": 2, "r": [1], "queries": "self"})", {{"catalog", points}});
  EXPECT_REFUSED(call_node("poisson_knn", "{}", {{"like", split}}), "\"split\"");
  EXPECT_REFUSED(call_node("poisson_knn", R"({"k": 1})", {{"like", self}}), "either \"like\"");
  EXPECT_REFUSED(call_node("poisson_knn", R"({"k": 1, "r": [1]})"), "\"density\"");
  EXPECT_REFUSED(call_node("poisson_knn", unit_sphere("[2, 1]", 1)), "k must rise");
  EXPECT_REFUSED(call_node("gaussian_knn", R"({"variance": 0.1})", {{"like", self}}), "around the objects");
  EXPECT_REFUSED(call_node("gaussian_knn", unit_sphere("1", 1)), "exactly one of");
  EXPECT_REFUSED(call_node("gaussian_knn", unit_sphere("1", 1, R"(, "variance": [0, 0])")),
                 "one value for each");
}

TEST(KnnDensityVariance, InvertsThePapersFirstTwoCdfs) {
  const double mean = 0.05 * 4 * pi / 3 * 8, excess = mean * mean * 0.2, empty = std::exp(-mean + excess / 2);
  const Summary cdf{
      "knn", {{"k", "", {1, 2}}, {"r", "Mpc/h", {2, 9}}}, {1 - empty, 1, 1 - empty * (1 + mean - excess), 1}};
  EXPECT_THAT(call<Summary>("knn_density_variance", "{}", {{"cdf", cdf}}).values,
              ElementsAre(DoubleNear(0.05, 1e-14), IsNan(), DoubleNear(0.2, 1e-13), IsNan()));
}

TEST(KnnGaussianity, PassesPointsInPairsAndFailsPointsInTriples) {
  // Poisson pairs have no connected correlation beyond the second.
  const auto residuals = [](int multiplicity) {
    const Catalog singles = uniform_catalog(30000, cube(40), 1);
    const Vectors xyz = singles.positions();
    std::vector<std::array<double, 3>> points;
    for (std::size_t i = 0; i < singles.size(); ++i) {
      points.insert(points.end(), i % 2 == 0 ? 1 : multiplicity, {xyz[0][i], xyz[1][i], xyz[2][i]});
    }
    const auto cdf = call<Summary>("knn", R"({"k": [1, 2, 3, 5], "r": [0.6, 0.8], "queries": {"grid": 60}})",
                                   {{"catalog", catalog_of(points, cube(40))}});
    return call<Summary>("knn_gaussianity", "{}", {{"cdf", cdf}});
  };
  const Summary pairs = residuals(2);
  EXPECT_THAT(pairs.axis("k").values, ElementsAre(3, 5));
  EXPECT_THAT(pairs.values, Each(DoubleNear(0, 0.005)));
  EXPECT_GT(residuals(3).values[0], 0.1);
}

TEST(CountCumulants, OfAPredictionAreItsOwnAndWarnOnlyIfTruncated) {
  const auto cumulants = [](int largest_k) {
    std::string k = "[1";
    for (int i = 2; i <= largest_k; ++i) k += "," + std::to_string(i);
    return call<Summary>("count_cumulants", R"({"cumulants": ["mean", "variance", "third", "fourth"]})",
                         {{"cdf", gaussian(k + "]", 5, 0.1)}});
  };
  const Summary full = cumulants(60);
  EXPECT_THAT(full.values, Pointwise(DoubleNear(1e-9), {5.0, 5 + 2.5, 5 + 3 * 2.5, 5 + 7 * 2.5}));
  EXPECT_EQ(full.realisations, 0);
  for (int largest_k = 2; largest_k < 40; ++largest_k) {
    const Summary cut = cumulants(largest_k);
    const double error = std::abs(cut.values[3] / 22.5 - 1);
    if (error > 1e-3 || error < 3e-4) {
      EXPECT_EQ(!cut.caveat.empty(), error > 1e-3) << largest_k;
    }
  }
}

}  // namespace
}  // namespace cosmoloom::test
