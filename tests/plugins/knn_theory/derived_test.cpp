#include <cosmoloom/summary.hpp>

#include <cmath>
#include <numbers>

#include "graph/call.hpp"
#include "support/brute_neighbours.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

namespace cosmoloom::test {
namespace {

using std::numbers::pi;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::IsNan;
using testing::Pointwise;
using Numbers = std::vector<double>;

const Box box{{20, 16, 12}};

/// The option `"k": [first, ..., last]`.
std::string ranks(int first, int last) {
  std::string list = std::to_string(first);
  for (int k = first + 1; k <= last; ++k) list += "," + std::to_string(k);
  return R"("k": [)" + list + "]";
}

Summary measure(std::string_view type, const std::string& options, const Catalog& catalog) {
  return call<Summary>(type, "{" + options + "}", {{"catalog", catalog}});
}

Summary derive(std::string_view type, const Summary& cdf, const std::string& options = "") {
  return call<Summary>(type, "{" + options + "}", {{"cdf", cdf}});
}

/// Along each axis, at the nearest image.
std::array<double, 3> separation(const Catalog& a, std::size_t i, const Catalog& b, std::size_t j) {
  const Vectors from = a.positions(), to = b.positions();
  std::array<double, 3> d{};
  for (std::size_t x = 0; x < 3; ++x) d[x] = std::abs(std::remainder(from[x][i] - to[x][j], (*a.box)[x]));
  return d;
}

/// CDFs in spheres of radius 1.5 and 3, and the counts behind them.
class CountsInSpheres : public testing::Test {
 protected:
  /// The mean of `f(count)` over the queries.
  double mean(std::size_t radius, FunctionRef<double(double)> f) const {
    double sum = 0;
    for (std::size_t query = 0; query < 300; ++query) {
      int count = 0;
      while (brute.distance(query, count + 1) <= (radius == 0 ? 1.5 : 3)) ++count;
      sum += f(count);
    }
    return sum / 300;
  }

  Summary cdf_for(const std::string& k) const {
    return call<Summary>("knn", R"({"r": [1.5, 3], "precision": "double", )" + k + "}",
                         {{"catalog", points}, {"queries", queries}});
  }

  Catalog points = clumpy_catalog(120, box, 0.3, 2, 1), queries = uniform_catalog(300, box, 2);
  BruteNeighbours brute{points, queries};
  Summary cdf = cdf_for(ranks(1, 60));
};

TEST_F(CountsInSpheres, GiveTheBruteForceHistogram) {
  const Summary all = derive("counts_in_cells", cdf), some = derive("counts_in_cells", cdf_for(ranks(3, 5)));
  ASSERT_EQ(all.values.size(), 120);
  for (std::size_t bin = 0; bin < 120; ++bin) {
    const double count = all.axis("count").values[bin / 2];
    EXPECT_NEAR(all.values[bin], mean(bin % 2, [&](double n) { return n == count ? 1.0 : 0.0; }), 1e-14);
  }
  EXPECT_THAT(some.axis("count").values, ElementsAre(3, 4));
  EXPECT_EQ(some.values, Numbers(all.values.begin() + 6, all.values.begin() + 10));
}

TEST_F(CountsInSpheres, GiveTheBruteForceMomentsAndCumulants) {
  const Summary moments = derive("factorial_moments", cdf), shape = derive("count_cumulants", cdf);
  const Summary raw = derive("count_cumulants", cdf, R"("cumulants": ["third", "fourth"])");
  for (std::size_t r = 0; r < 2; ++r) {
    const double m = mean(r, [](double n) { return n; });
    EXPECT_NEAR(moments.values[r], m, 1e-12);
    EXPECT_NEAR(moments.values[2 + r], mean(r, [](double n) { return n * (n - 1); }), 1e-11);
    EXPECT_NEAR(moments.values[6 + r], mean(r, [](double n) { return n * (n - 1) * (n - 2) * (n - 3); }),
                1e-8);
    const auto central = [&](int order) { return mean(r, [&](double n) { return std::pow(n - m, order); }); };
    EXPECT_NEAR(shape.values[r], m, 1e-12);
    EXPECT_NEAR(shape.values[2 + r], central(2), 1e-11);
    EXPECT_NEAR(shape.values[4 + r], central(3) / std::pow(central(2), 1.5), 1e-11);
    EXPECT_NEAR(shape.values[6 + r], central(4) / std::pow(central(2), 2) - 3, 1e-11);
    EXPECT_NEAR(raw.values[r], central(3), 1e-9);
    EXPECT_NEAR(raw.values[2 + r], central(4) - 3 * std::pow(central(2), 2), 1e-8);
  }
  EXPECT_THAT(moments.caveat + shape.caveat, IsEmpty());
}

TEST_F(CountsInSpheres, GiveTheChanceThatASubsampleLeavesNone) {
  const Summary thinned = derive("void_probability", cdf, R"("fraction": [1, 0.25])");
  const Summary plain = derive("void_probability", cdf_for(R"("k": [1, 4])"));
  for (std::size_t r = 0; r < 2; ++r) {
    EXPECT_NEAR(plain.values[r], mean(r, [](double n) { return n == 0 ? 1.0 : 0.0; }), 1e-14);
    EXPECT_EQ(thinned.values[r], plain.values[r]);
    EXPECT_NEAR(thinned.values[2 + r], mean(r, [](double n) { return std::pow(0.75, n); }), 1e-14);
  }
  EXPECT_EQ(derive("void_probability", cdf, R"("density": [0.03125, 0.0078125])").values, thinned.values);
  EXPECT_REFUSED(derive("void_probability", cdf, R"("density": 0.04)"), "number density is below 0.04");
}

TEST_F(CountsInSpheres, WarnWhenTheLargestKTruncatesThem) {
  const Summary few = cdf_for(ranks(1, 5));
  for (const auto* type : {"factorial_moments", "count_cumulants"}) {
    EXPECT_THAT(call_node(type, "{}", {{"cdf", few}}).messages,
                ElementsAre(HasSubstr("largest k, 5, truncates")));
  }
  EXPECT_THAT(derive("void_probability", few, R"("fraction": 0.1)").caveat, HasSubstr("truncates"));
  EXPECT_THAT(derive("void_probability", few, R"("fraction": 0.99)").caveat, IsEmpty());
}

TEST_F(CountsInSpheres, PassOnTheirSampleAndTheirMask) {
  cdf.realisations = 3;
  cdf.mask.assign(120, true);
  cdf.mask[3] = false;  // k = 2 at the larger radius
  for (const auto* type : {"peaked_cdf", "counts_in_cells", "void_probability", "factorial_moments",
                           "count_cumulants", "knn_density_variance", "knn_gaussianity"}) {
    const Summary result = derive(type, cdf);
    EXPECT_EQ(result.statistic, type + std::string(" of knn"));
    EXPECT_EQ(result.number_density, 120 / box.volume());
    EXPECT_EQ(result.volume, box.volume());
    EXPECT_EQ(result.realisations, 3);
    EXPECT_EQ(result.mask.size(), result.values.size());
  }
  const std::vector<bool> mask = derive("counts_in_cells", cdf).mask;
  EXPECT_THAT(std::vector(mask.begin(), mask.begin() + 8), ElementsAre(1, 1, 1, 0, 1, 0, 1, 1));
  EXPECT_THAT(derive("factorial_moments", cdf).mask, ElementsAre(1, 0, 1, 0, 1, 1, 1, 1));
  cdf.model_error = ModelError::of(Numbers(120 * 120));
  EXPECT_REFUSED(derive("peaked_cdf", cdf), "emulate this node's result");
}

TEST(PeakedCdf, FoldsTheUpperHalf) {
  const Summary cdf{"knn", {{"k", "", {1}}, {"r", "Mpc/h", {1, 2, 3, 4}}}, {0.125, 0.5, 0.75, 1}};
  EXPECT_THAT(derive("peaked_cdf", cdf).values, ElementsAre(0.125, 0.5, 0.25, 0));
}

TEST(CountCumulants, TheMeanIsNVAndTheVarianceIsThatOfThePairCounts) {
  const Catalog points = clumpy_catalog(500, box, 0.3, 1.5, 3);
  const Summary cumulants = derive(
      "count_cumulants", measure("knn", ranks(1, 150) + R"(, "r": [1, 2], "queries": {"grid": 80})", points));
  EXPECT_THAT(cumulants.caveat, IsEmpty());
  for (const int r : {1, 2}) {
    // A sphere holds a pair if its centre is in the lens that the spheres around the two share.
    double lenses = 0;
    for (std::size_t i = 0; i < 500; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const auto [x, y, z] = separation(points, i, points, j);
        const double d = std::hypot(x, y, z);
        if (d < 2 * r) lenses += 2 * pi / 12 * (4 * r + d) * std::pow(2 * r - d, 2);
      }
    }
    const double mean = 500 / box.volume() * 4 * pi / 3 * r * r * r;
    const double variance = lenses / box.volume() + mean - mean * mean;
    EXPECT_GT(variance, 1.3 * mean);
    EXPECT_NEAR(cumulants.values[r - 1] / mean, 1, 0.002);
    EXPECT_NEAR(cumulants.values[2 + r - 1] / variance, 1, 0.01);
  }
}

const std::string cylinders = R"(, "rp": [0.5, 1, 2.5], "pi": [0, 1, 2, 3], "precision": "double")";

TEST(KnnCorrelation, IsThatOfBruteForcePairCountsForEitherShape) {
  const Catalog points = clumpy_catalog(150, box, 0.4, 1, 4);
  const Numbers rp{0.5, 1, 2.5};
  Numbers expected(6, -1);
  for (std::size_t i = 0; i < 150; ++i) {
    for (std::size_t j = 0; j < 150; ++j) {
      const auto [x, y, z] = separation(points, i, points, j);
      const double across = std::hypot(x, y);
      if (across <= 0.5 || across > 2.5 || z > 3) continue;
      const std::size_t ring = across > 1 ? 1 : 0;
      const double volume = 2 * pi * (rp[ring + 1] * rp[ring + 1] - rp[ring] * rp[ring]);
      expected[3 * ring + static_cast<std::size_t>(z)] += box.volume() / (150 * 149 * volume);
    }
  }
  for (const std::string shape : {R"(, "shape": "split")", R"(, "shape": "cylinder")"}) {
    const Summary xi =
        derive("knn_correlation", measure("dd_knn", ranks(2, 100) + cylinders + shape, points));
    EXPECT_THAT(xi.values, Pointwise(DoubleNear(1e-10), expected));
    EXPECT_EQ(xi.axis("rp").edges, rp);
    EXPECT_THAT(xi.caveat, IsEmpty());
    EXPECT_THAT(derive("knn_correlation", measure("dd_knn", ranks(1, 6) + cylinders + shape, points)).caveat,
                HasSubstr("truncates"));
  }
}

TEST(KnnCorrelation, TwoPointsHaveOnePairAmongNTimesNMinusOne) {
  const Catalog pair = catalog_of({{1, 1, 1}, {1, 2.5, 1}}, cube(10));
  const Summary cdf = measure("knn", R"("k": [1, 2, 3], "r": [1, 2], "queries": "self")", pair);
  EXPECT_THAT(derive("knn_correlation", cdf).values, ElementsAre(DoubleNear(33.10463, 1e-5)));
  EXPECT_REFUSED(derive("void_probability", cdf), "around the objects themselves");
}

TEST(KnnCorrelation, MasksTheBinsThatTouchAMaskedScale) {
  Summary cdf = measure("dd_knn", ranks(2, 3) + cylinders, uniform_catalog(20, box, 1));
  cdf.mask.assign(24, true);
  cdf.mask[2] = false;  // rp = 0.5, pi = 2
  EXPECT_THAT(derive("knn_correlation", cdf).mask, ElementsAre(1, 0, 0, 1, 1, 1));
}

TEST(CountsInCells, AroundAnObjectIncludeTheObject) {
  const Catalog points = catalog_of({{1, 1, 1}, {1, 1, 1.5}, {5, 5, 5}, {9, 9, 9}}, box);
  const Summary cdf = measure("dd_knn", R"("k": [2, 3], "rp": [1], "pi": [1], "shape": "cylinder")", points);
  const Summary counts = derive("counts_in_cells", cdf);
  EXPECT_THAT(counts.axis("count").values, ElementsAre(1, 2));
  EXPECT_THAT(counts.values, ElementsAre(0.5, 0.5));
  EXPECT_THAT(derive("count_cumulants", cdf).values, ElementsAre(1.5, 0.25, 0, -2));
}

TEST(DerivedStatistics, OfAnEmptyCatalogueAreZeroOrUndefined) {
  const Catalog none = catalog_of({}, box);
  const Summary cdf = measure("knn", ranks(1, 4) + R"(, "r": [1], "queries": {"grid": 3})", none);
  EXPECT_THAT(derive("counts_in_cells", cdf).values, ElementsAre(1, 0, 0, 0));
  EXPECT_THAT(derive("factorial_moments", cdf).values, Each(0));
  EXPECT_THAT(derive("count_cumulants", cdf).values, ElementsAre(0, 0, IsNan(), IsNan()));
  EXPECT_THAT(derive("knn_density_variance", cdf).values, ElementsAre(0, IsNan()));
  EXPECT_THAT(derive("knn_gaussianity", cdf).values, Each(0));
  EXPECT_THAT(derive("knn_correlation", measure("dd_knn", ranks(2, 3) + cylinders, none)).values,
              Each(IsNan()));
}

TEST(DerivedStatistics, RefuseCdfsThatTheyCannotBeRightFor) {
  const Catalog points = uniform_catalog(200, box, 5);
  const std::string grid = R"(, "queries": {"grid": 3})";
  const Summary gap = measure("knn", R"("k": [1, 3, 4, 5], "r": [1])" + grid, points);
  const Summary quantiles = measure("knn", ranks(1, 4) + R"(, "quantiles": [0.5])" + grid, points);
  const Summary split = measure("knn_2d", ranks(1, 4) + cylinders + grid, points);
  const Summary joint = call<Summary>("joint_knn", R"({"k": [[1, 1]], "r": [1])" + grid + "}",
                                      {{"catalog", points}, {"with", points}});
  for (const std::string type : {"counts_in_cells", "void_probability", "factorial_moments",
                                 "count_cumulants", "knn_density_variance", "knn_gaussianity"}) {
    const std::string options = type == "void_probability" ? R"("fraction": 0.5)" : "";
    EXPECT_REFUSED(derive(type, gap, options), "lacks k = 2");
    EXPECT_REFUSED(derive(type, quantiles, options), "radii that differ by k");
    EXPECT_REFUSED(derive(type, split, options), "\"split\"");
    EXPECT_REFUSED(derive(type, joint, options), "two tracers");
    EXPECT_REFUSED(derive(type, derive("peaked_cdf", joint), options), "not a CDF");
  }
  EXPECT_REFUSED(derive("knn_correlation", split), "not measured around the objects");
  EXPECT_REFUSED(derive("knn_correlation", measure("dd_knn", ranks(3, 4) + cylinders, points)),
                 "lacks k = 2");
  EXPECT_REFUSED(derive("knn_correlation", measure("dd_knn", R"("k": 2, "rp": [1], "pi": [1, 2])", points)),
                 "two edges");
  const Catalog open = catalog_of({{1, 1, 1}}, std::nullopt);
  EXPECT_REFUSED(derive("knn_correlation", measure("dd_knn", ranks(2, 3) + cylinders, open)), "periodic box");
}

}  // namespace
}  // namespace cosmoloom::test
