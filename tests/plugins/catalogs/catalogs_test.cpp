#include "support/catalogs.hpp"
#include "graph/call.hpp"
#include "models/catalogs/selection.hpp"
#include "parallel/pool.hpp"
#include "support/errors.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

namespace cosmoloom::test {
namespace {

using testing::ElementsAre;
using Ids = std::vector<std::int64_t>;

Catalog step(std::string_view type, std::string_view options, const Catalog& catalog) {
  return call<Catalog>(type, options, {{"catalog", catalog}});
}

Ids sorted_ids(const Catalog& catalog) {
  Ids ids(catalog.ids().begin(), catalog.ids().end());
  std::ranges::sort(ids);
  return ids;
}

Catalog reversed(const Catalog& catalog) {
  std::vector<std::size_t> rows(catalog.size());
  std::iota(rows.rbegin(), rows.rend(), 0);
  return catalog.take(rows);
}

Catalog with_masses(std::vector<double> masses) {
  Catalog catalog = uniform_catalog(masses.size(), cube(10), 1);
  catalog.set("mass", std::move(masses));
  return catalog;
}

TEST(Subsample, IsExactNestedAndIndependentOfRowOrderAndThreads) {
  const Catalog all = uniform_catalog(100000, cube(100), 1);
  const Ids small = sorted_ids(step("subsample", R"({"count": 1234})", all));
  const Ids large = sorted_ids(step("subsample", R"({"fraction": 0.5})", all));
  EXPECT_EQ(small.size(), 1234);
  EXPECT_EQ(large.size(), 50000);
  EXPECT_TRUE(std::ranges::includes(large, small));
  for (const int threads : {1, 7}) {
    with_threads(threads, [&] {
      EXPECT_TRUE(sorted_ids(step("subsample", R"({"density": 0.05})", reversed(all))) == large);
    });
  }
  EXPECT_FALSE(sorted_ids(step("subsample", R"({"count": 1234, "seed": 5})", all)) == small);
}

TEST(Subsample, EveryCountAddsOneObjectToTheLast) {
  Ids ids(300);
  std::iota(ids.begin(), ids.end(), -100);
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    Buffer<std::size_t> last;
    for (std::size_t count = 0; count <= ids.size(); ++count) {
      Buffer<std::size_t> rows = models::subsample_rows(ids, count, Random(seed));
      ASSERT_EQ(rows.size(), count);
      ASSERT_TRUE(std::ranges::includes(rows, last));
      last = std::move(rows);
    }
  }
}

TEST(Subsample, MakesEverySubsetEquallyLikely) {
  constexpr int draws = 40000, subsets = 20;  // 3 of 6
  for (const Ids& ids : {Ids{0, 1, 2, 3, 4, 5}, Ids{0, 1LL << 40, 2LL << 40, 3LL << 40, 1LL << 62, -1}}) {
    std::vector<int> seen(64);
    for (int seed = 0; seed < draws; ++seed) {
      int subset = 0;
      for (const std::size_t row : models::subsample_rows(ids, 3, Random(seed))) subset |= 1 << row;
      ++seen[subset];
    }
    std::erase(seen, 0);
    ASSERT_EQ(seen.size(), subsets);
    const double expected = static_cast<double>(draws) / subsets;
    double chi2 = 0;
    for (const int count : seen) chi2 += std::pow(count - expected, 2) / expected;
    EXPECT_LT(chi2, 43.8);  // Exceeded once in 1000, with 19 degrees of freedom
  }
}

TEST(Subsample, RefusesWhatCannotBe) {
  const Catalog all = uniform_catalog(10, cube(10), 1);
  EXPECT_REFUSED(step("subsample", "{}", all), "exactly one");
  EXPECT_REFUSED(step("subsample", R"({"count": 1, "fraction": 0.5})", all), "exactly one");
  EXPECT_REFUSED(step("subsample", R"({"density": 1})", catalog_of({{1, 1, 1}}, {})), "periodic box");
  EXPECT_THROW(models::subsample_rows(all.ids(), 11, Random(1)), Impossible);
  EXPECT_EQ(step("subsample", R"({"fraction": 0.5})", all.take({})).size(), 0);
  EXPECT_TRUE(step("subsample", R"({"count": 0})", all).has("x"));
}

TEST(SelectRange, KeepsTheLowerEndAndDropsTheUpperAndUndefinedValues) {
  const Catalog all = with_masses({3, 1, NAN, 2, 4});
  EXPECT_THAT(sorted_ids(step("select_range", R"({"column": "mass", "min": 2, "max": 4})", all)),
              ElementsAre(0, 3));
  EXPECT_THAT(sorted_ids(step("select_range", R"({"column": "id", "min": 2.5})", all)), ElementsAre(3, 4));
  EXPECT_REFUSED(step("select_range", R"({"column": "Mass", "min": 2})", all), "no column \"Mass\"");
  EXPECT_REFUSED(step("select_range", R"({"column": "mass", "min": 2, "max": 2})", all), "must be below");
}

TEST(SelectRank, CountsFromEitherEnd) {
  const Catalog all = with_masses({3, 1, 5, 2, 4});
  const auto ids = [&](std::string_view options) {
    return sorted_ids(step("select_rank", fmt::format(R"({{"column": "mass", {}}})", options), all));
  };
  EXPECT_THAT(ids(R"("count": 2)"), ElementsAre(2, 4));
  EXPECT_THAT(ids(R"("density": 0.001)"), ElementsAre(2));
  EXPECT_THAT(ids(R"("ranks": [2, 4])"), ElementsAre(0, 3, 4));
  EXPECT_THAT(ids(R"("count": 2, "order": "ascending")"), ElementsAre(1, 3));
  EXPECT_REFUSED(ids(R"("ranks": [3, 2])"), "[first, last]");
  EXPECT_REFUSED(ids(R"("count": 6)"), "fewer than the 6");
  EXPECT_REFUSED(step("select_rank", R"({"column": "mass", "count": 1})", with_masses({1, NAN})),
                 "undefined");
}

TEST(SelectRank, BreaksTiesAtRandomAndNotByRow) {
  const Catalog all = with_masses(std::vector<double>(2000, 1));
  const Ids top = sorted_ids(step("select_rank", R"({"column": "mass", "count": 1000})", all));
  // A hypergeometric count, with a standard deviation of 11.
  EXPECT_NEAR(std::ranges::count_if(top, [](auto id) { return id < 1000; }), 500, 45);
  Ids both = sorted_ids(step("select_rank", R"({"column": "mass", "ranks": [1001, 2000]})", reversed(all)));
  both.insert(both.end(), top.begin(), top.end());
  EXPECT_EQ(std::set(both.begin(), both.end()).size(), 2000);
}

TEST(UniformPoints, FillEveryCellOfTheBoxAlike) {
  const auto points = call<Catalog>("uniform_points", R"({"box": [10, 20, 40], "density": 8})");
  ASSERT_EQ(points.size(), 64000);
  std::vector<int> cells(64);
  const auto [x, y, z] = points.positions();
  for (std::size_t i = 0; i < points.size(); ++i)
    ++cells.at(int(x[i] / 2.5) * 16 + int(y[i] / 5) * 4 + int(z[i] / 10));
  double chi2 = 0;
  for (const int count : cells) chi2 += std::pow(count - 1000, 2) / 1000;
  EXPECT_TRUE(chi2 > 32 && chi2 < 106) << chi2;  // 99.9% of the time, with 63 degrees of freedom
  EXPECT_EQ(call<Catalog>("uniform_points", R"({"box": [10, 20, 40], "count": 3})").reals("y")[2], y[2]);
  EXPECT_REFUSED(call<Catalog>("uniform_points", R"({"box": 10})"), "exactly one");
}

TEST(Merge, KeepsIdsDistinctAndWeightsMeaningful) {
  const auto merge = [](const Catalog& a, const Catalog& b) {
    return call<Catalog>("merge", R"({"catalogs": ["@a", "@b"]})", {{"a", a}, {"b", b}});
  };
  Catalog a = with_masses({1, 2, 3}), b = uniform_catalog(3, cube(10), 2);
  a.set("id", Ids{0, 1, std::numeric_limits<std::int64_t>::min()});
  b.set("id", Ids{0, 1, std::numeric_limits<std::int64_t>::min()});
  b.set("weight", std::vector<double>{2, 3, 4});
  b.redshift = 0.5;
  const Catalog both = merge(a, b);
  EXPECT_EQ(std::set(both.ids().begin(), both.ids().end()).size(), 6);
  EXPECT_EQ(both.reals("x")[4], b.reals("x")[1]);
  EXPECT_TRUE(std::ranges::equal(both.reals("weight"), std::vector{1, 1, 1, 2, 3, 4}));
  EXPECT_TRUE(std::ranges::equal(both.integers("source"), std::vector{0, 0, 0, 1, 1, 1}));
  EXPECT_TRUE(!both.has("mass") && both.redshift == 0.5);
  EXPECT_REFUSED(merge(a, uniform_catalog(3, cube(20), 2)), "catalogs[1] has a box of 20 x 20 x 20");
}

}  // namespace
}  // namespace cosmoloom::test
