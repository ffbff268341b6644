#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "measure.hpp"

namespace cosmoloom::test {
namespace {

constexpr double pi = std::numbers::pi, degree = pi / 180;

TEST(KnnQuantiles, PoissonPointsGiveBackTheQuantilesForEveryK) {
  const Catalog points = uniform_catalog(100000, cube(1000), 1);
  for (const std::string queries : {R"({"random": 1e5})", R"("self")"}) {
    const Summary cdf =
        measure("knn", R"("k": [2, 5], "quantiles": [0.05, 0.5, 0.9], "queries": )" + queries, points);
    EXPECT_EQ(cdf.axes[1].name, "quantile");
    EXPECT_THAT(cdf.values, Pointwise(DoubleNear(0.008), {0.05, 0.5, 0.9, 0.05, 0.5, 0.9}));
  }
}

TEST(KnnQuantiles, MatchBruteForceAtTheRadiiThatTheyReport) {
  const Catalog points = clumpy_catalog(3000, box, 0.2, 2, 2), queries = uniform_catalog(100, box, 3);
  const Summary cdf = measure("knn", R"("k": [1, 256], "quantiles": [0.001, 0.5, 0.99])", points, queries);
  const std::vector<double> r = cdf.extras.numbers("r");
  const double per_r3 = 3000 / box.volume() * 4 * pi / 3;
  EXPECT_NEAR(r[1], std::cbrt(std::log(2) / per_r3), 1e-12);
  EXPECT_NEAR(gsl_cdf_poisson_Q(255, per_r3 * std::pow(r[3], 3)), 0.001, 1e-9);
  const BruteNeighbours brute(points, queries);
  std::vector<std::int64_t> counts = brute.spheres({1}, {r[0], r[1], r[2]});
  for (const std::int64_t count : brute.spheres({256}, {r[3], r[4], r[5]})) counts.push_back(count);
  EXPECT_EQ(cdf.values, shares(counts, 100));
}

TEST(KnnQuantiles, TooFewObjectsGiveZerosAndTooSmallABoxIsRefused) {
  const std::string options = R"("k": [1, 4], "quantiles": [0.5, 0.99], "queries": {"grid": 3})";
  EXPECT_THAT(measure("knn", options, catalog_of({}, box)).values, ElementsAre(0, 0, 0, 0));
  EXPECT_REFUSED(measure("knn", options, uniform_catalog(30, box, 1)), "the radius for k = 4 reaches");
  EXPECT_REFUSED(measure("knn", options + R"(, "r": 1)", catalog_of({}, box)), "exactly one of");
  EXPECT_REFUSED(measure("knn", options, catalog_of({{1, 1, 1}}, std::nullopt)), "need a number density");
}

TEST(KnnSubsamples, AverageToTheHypergeometricMeanOfTheBruteForceCounts) {
  const Catalog points = clumpy_catalog(192, box, 0.4, 2, 4), queries = uniform_catalog(200, box, 5);
  const BruteNeighbours brute(points, queries);
  std::vector<double> expected(2);
  for (std::size_t q = 0; q < 200; ++q) {
    unsigned inside = 0;
    while (brute.distance(q, inside + 1) <= 3) ++inside;
    for (const unsigned k : {1, 2})
      expected[k - 1] += gsl_cdf_hypergeometric_Q(k - 1, inside, 192 - inside, 48) / 200;
  }
  const Summary cdf =
      measure("knn", R"("k": [1, 2], "r": 3, "density": 0.0125, "subsamples": 1000)", points, queries);
  EXPECT_THAT(cdf.values, Pointwise(DoubleNear(0.006), expected));
  EXPECT_EQ(cdf.number_density, 0.0125);
  EXPECT_EQ(cdf.extras.get<std::int64_t>("queries"), 200);
  EXPECT_REFUSED(measure("knn", R"("k": 1, "r": 3, "subsamples": 2)", points), "needs their \"density\"");
}

TEST(KnnDerivatives, OfOneBallAreThoseOfItsVolume) {
  const Summary slopes =
      measure("knn_derivatives", R"("k": [1, 2], "r": [2.5, 3], "epsilon": 0.5, "queries": {"grid": 150})",
              catalog_of({{0.123, 4.567, 8.901}}, cube(10)));
  EXPECT_EQ(slopes.label(4), "order = 2, k = 1, r = 2.5");
  // The grid counts a volume to 2e-5 of the box, and the third derivative multiplies that by 28.
  const double area = 4 * pi / 1000;
  EXPECT_THAT(slopes.values,
              Pointwise(DoubleNear(2e-3), std::vector<double>{area * 6.25, area * 9, 0, 0, area * 5, area * 6,
                                                              0, 0, area * 2, area * 2, 0, 0}));
}

TEST(KnnDerivatives, AreThoseOfThePolynomialThroughNineBruteForceValues) {
  const Catalog points = clumpy_catalog(200, box, 0.4, 2, 6), queries = uniform_catalog(500, box, 7);
  const std::vector<double> places{-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1};
  const std::vector<double> cdf =
      shares(BruteNeighbours(points, queries).spheres({2}, {1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3}), 500);
  std::vector<double> expected(3);
  for (std::size_t i = 0; i < 9; ++i) {
    std::array<double, 4> lagrange{cdf[i]};  // The first four coefficients
    for (std::size_t j = 0; j < 9; ++j) {
      for (int n = 3; n >= 0 && j != i; --n) {
        lagrange[n] = ((n > 0 ? lagrange[n - 1] : 0) - places[j] * lagrange[n]) / (places[i] - places[j]);
      }
    }
    for (int n = 1; n <= 3; ++n) expected[n - 1] += std::tgamma(n + 1) * lagrange[n];
  }
  EXPECT_THAT(measure("knn_derivatives", R"("k": 2, "r": 2, "epsilon": 0.25)", points, queries).values,
              Pointwise(DoubleNear(1e-10), expected));
  EXPECT_REFUSED(measure("knn_derivatives", R"("k": 1, "r": 1, "epsilon": 0.5)", points), "reaches -1 Mpc/h");
  EXPECT_REFUSED(measure("knn_derivatives", R"("k": 1, "r": 5, "epsilon": 0.5)", points),
                 "the stencil around r reaches 7 Mpc/h");
}

Summary jointly(std::string_view type, const std::string& options, const Catalog& a, const Catalog& b,
                const Catalog& queries) {
  return call<Summary>(type, "{" + options + "}", {{"catalog", a}, {"with", b}, {"queries", queries}});
}

TEST(JointKnn, AndItsExcessMatchBruteForce) {
  const Catalog a = clumpy_catalog(200, box, 0.5, 2, 8), b = clumpy_catalog(80, box, 0.5, 2, 9);
  const Catalog queries = uniform_catalog(400, box, 10);
  const BruteNeighbours to_a(a, queries), to_b(b, queries);
  std::vector<double> joint, ratio, difference;
  for (const auto [ka, kb] : {std::array{1, 1}, {3, 1}, {1, 2}}) {
    for (const double r : {2.0, 4.0}) {
      double both = 0;
      for (std::size_t q = 0; q < 400; ++q) both += to_a.distance(q, ka) <= r && to_b.distance(q, kb) <= r;
      const double product = to_a.spheres({ka}, {r})[0] * to_b.spheres({kb}, {r})[0] / 160000.0;
      joint.push_back(both / 400);
      ratio.push_back(both / 400 / product);
      difference.push_back(both / 400 - product);
    }
  }
  const std::string options = R"("k": [[1, 1], [3, 1], [1, 2]], "r": [2, 4])";
  const Summary cdf = jointly("joint_knn", options, a, b, queries);
  EXPECT_EQ(cdf.values, joint);
  EXPECT_THAT(cdf.axes[0].values, ElementsAre(1, 1, 3, 1, 1, 2));
  EXPECT_THAT(jointly("joint_knn_excess", options, a, b, queries).values,
              Pointwise(DoubleNear(1e-12), ratio));
  EXPECT_THAT(jointly("joint_knn_excess", options + R"(, "form": "difference")", a, b, queries).values,
              Pointwise(DoubleNear(1e-12), difference));
}

TEST(JointKnn, IndependentCataloguesHaveNoExcess) {
  const Summary excess =
      jointly("joint_knn_excess", R"("k": [[1, 1], [2, 1], [3, 3]], "r": [15, 20, 25], "form": "difference")",
              clumpy_catalog(100000, cube(1000), 0.3, 100, 11), uniform_catalog(60000, cube(1000), 12),
              uniform_catalog(200000, cube(1000), 13));
  EXPECT_THAT(excess.values, Each(DoubleNear(0, 0.003)));
}

TEST(JointKnn, AnEmptyTracerGivesZeroAndMismatchesAreRefused) {
  const Catalog a = uniform_catalog(50, box, 1), empty = catalog_of({}, box);
  const std::string options = R"("k": [[1, 1]], "r": 3)";
  EXPECT_THAT(jointly("joint_knn", options, a, empty, a).values, ElementsAre(0));
  EXPECT_THAT(jointly("joint_knn_excess", options, a, empty, a).values, ElementsAre(testing::IsNan()));
  EXPECT_REFUSED(jointly("joint_knn", R"("k": [1, 1], "r": 3)", a, a, a), "a list of pairs");
  EXPECT_REFUSED(jointly("joint_knn", options, a, catalog_of({}, std::nullopt), a),
                 "\"with\" is in open geometry");
}

/// Uniform on the sphere, with ra from -180.
Catalog on_sky(std::size_t size, unsigned seed) {
  const Catalog u = uniform_catalog(size, cube(1), seed);
  const Catalog sky = with_column(u, "ra", [&](std::size_t i) { return 360 * u.reals("x")[i] - 180; });
  return with_column(sky, "dec", [&](std::size_t i) { return std::asin(2 * u.reals("y")[i] - 1) / degree; });
}

TEST(AngularKnn, MatchesGreatCircleAnglesByBruteForce) {
  const Catalog points = on_sky(400, 1), queries = on_sky(300, 2);
  const std::array<std::size_t, 4> k{1, 3, 300, 400};
  const std::array<double, 5> theta{4, 10, 120, 175, 180};
  std::vector<std::int64_t> counts(20);
  for (std::size_t q = 0; q < 300; ++q) {
    std::vector<double> angles;
    for (std::size_t p = 0; p < 400; ++p) {
      const double a = points.reals("dec")[p] * degree, b = queries.reals("dec")[q] * degree;
      const double apart = (points.reals("ra")[p] - queries.reals("ra")[q]) * degree;
      angles.push_back(std::acos(std::sin(a) * std::sin(b) + std::cos(a) * std::cos(b) * std::cos(apart)) /
                       degree);
    }
    std::ranges::sort(angles);
    for (std::size_t bin = 0; bin < 20; ++bin) counts[bin] += angles[k[bin / 5] - 1] <= theta[bin % 5];
  }
  EXPECT_EQ(
      measure("angular_knn", R"("k": [1, 3, 300, 400], "theta": [4, 10, 120, 175, 180])", points, queries)
          .values,
      shares(counts, 300));
  EXPECT_EQ(measure("angular_knn", R"("k": [1, 3], "theta": [4, 10])", points, queries).values,
            shares({counts[0], counts[1], counts[5], counts[6]}, 300));
}

TEST(AngularKnn, RandomQueriesCoverTheSphereEvenly) {
  const Catalog pole = with_column(on_sky(1, 1), "dec", [](std::size_t) { return 90.0; });
  const std::string options = R"("k": 1, "theta": [60, 90, 120], "queries": )";
  EXPECT_THAT(measure("angular_knn", options + R"({"random": 1e5})", pole).values,
              Pointwise(DoubleNear(0.005), {0.25, 0.5, 0.75}));
  EXPECT_THAT(measure("angular_knn", options + R"("self")", pole).values, Each(1));
  EXPECT_REFUSED(measure("angular_knn", options + R"({"grid": 5})", pole), "no grid on the sphere");
  EXPECT_REFUSED(measure("angular_knn", options + R"("self")",
                         with_column(pole, "dec", [](std::size_t) { return 91.0; })),
                 "row 0: dec is 91");
}

TEST(KnnDistances, MatchBruteForceForEveryKindOfQuery) {
  const Catalog points = clumpy_catalog(300, box, 0.4, 1, 14), others = uniform_catalog(27, box, 15);
  for (const std::string queries : {R"({"grid": 3})", R"({"random": 27})", R"("@others")", R"("self")"}) {
    const auto found = call<Catalog>("knn_distances", R"({"k": [1, 7, 301], "queries": )" + queries + "}",
                                     {{"catalog", points}, {"others", others}});
    ASSERT_EQ(found.ids().size(), queries == R"("self")" ? 300 : 27);
    const BruteNeighbours brute(points, found);
    for (const int k : {1, 7, 301}) {
      for (std::size_t row = 0; row < found.size(); ++row) {
        ASSERT_EQ(found.reals(fmt::format("distance_{}", k))[row], brute.distance(row, k));
      }
    }
  }
}

}  // namespace
}  // namespace cosmoloom::test
