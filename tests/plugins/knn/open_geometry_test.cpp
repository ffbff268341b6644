#include "measure.hpp"
#include "parallel/pool.hpp"
#include "support/files.hpp"
#include "support/simd.hpp"

#include <algorithm>

namespace cosmoloom::test {
namespace {

Catalog moved_into_the_open(const Catalog& boxed, const std::array<double, 3>& corner) {
  Catalog open = boxed;
  open.box.reset();
  for (std::size_t a = 0; a < 3; ++a)
    open = with_column(open, std::array{"x", "y", "z"}[a],
                       [&](std::size_t i) { return boxed.positions()[a][i] + corner[a]; });
  return open;
}

TEST(OpenGeometry, EveryShapeMatchesBruteForceAboutTheMidpointAroundTheObserverAndFarFromIt) {
  const std::vector<std::int64_t> k{1, 2, 5, 9};
  const std::vector<double> rp{0.3, 1, 2.5, 16}, pi{0.2, 1, 12};
  const Box patch{{24, 20, 16}};
  for (const std::array<double, 3>& corner :
       {std::array{-12.0, -7.0, -9.0}, {10, -30, 5}, {-2000, 1500, 900}}) {
    const Catalog points = moved_into_the_open(clumpy_catalog(700, patch, 0.4, 0.6, 1), corner);
    const Catalog queries = moved_into_the_open(uniform_catalog(500, patch, 2), corner);
    const BruteNeighbours from_queries(points, queries, std::nullopt),
        from_points(points, points, std::nullopt);
    for (const std::string shape : {"split", "cylinder"}) {
      const auto expected = [&](const BruteNeighbours& brute, std::size_t size) {
        return shares(shape == "split" ? brute.split(k, rp, pi) : brute.cylinders(k, rp, pi), size);
      };
      const auto of_queries = expected(from_queries, 500), of_points = expected(from_points, 700);
      const auto check = [&] {
        for (const char* precision : {"auto", "double"}) {
          const std::string options = fmt::format(
              R"("k": [1, 2, 5, 9], "rp": [0.3, 1, 2.5, 16], "pi": [0.2, 1, 12], "shape": "{}", "precision": "{}")",
              shape, precision);
          EXPECT_EQ(measure("knn_2d", options, points, queries).values, of_queries) << options << corner[0];
          EXPECT_EQ(measure("dd_knn", options, points).values, of_points) << options << corner[0];
        }
      };
      for_each_simd_target(check);
      with_threads(7, check);
    }
    EXPECT_EQ(measure("knn", R"("k": [1, 2, 5, 9], "r": [0.3, 1, 2.5, 16])", points, queries).values,
              shares(from_queries.spheres(k, rp), 500));
  }
}

TEST(OpenGeometry, APairAlongTheSightlineHasOnlyPiAndTheDefaultIsSaid) {
  const Catalog pair = catalog_of({{300, 400, 0}, {303, 404, 0}}, std::nullopt);
  constexpr auto scales = R"("k": 2, "rp": [0.01, 6], "pi": [0.01, 6])";
  const CallResult result = call_node("dd_knn", fmt::format("{{{}}}", scales), {{"catalog", pair}});
  EXPECT_THAT(result.value.as<Summary>().values, ElementsAre(0, 1, 0, 1));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("midpoint")));
  EXPECT_THAT(measure("dd_knn", fmt::format(R"({}, "los": "z")", scales), pair).values,
              ElementsAre(0, 0, 1, 1));
  EXPECT_THAT(measure("dd_knn", scales, catalog_of({{0, 0, 2}, {0, 0, -2}}, std::nullopt)).values,
              ElementsAre(0, 0, 1, 1));
  EXPECT_REFUSED(measure("dd_knn", fmt::format(R"({}, "los": "midpoint")", scales), catalog_of({}, cube(20))),
                 "no observer");
}

TEST(OpenGeometry, ASkyCatalogueIsPlacedAsItIsReadOrElseSaysWhyNot) {
  const Scratch scratch;
  const auto read = [&](std::string_view rows, std::string_view more) {
    return call_node("read_catalog",
                     fmt::format(R"({{{} "path": "{}"}})", more, scratch.write("sky.csv", rows)));
  };
  constexpr auto matter_only = R"("cosmology": {"Omega_m": 1},)";
  EXPECT_NEAR(read("ra,dec,z\n90,0,3\n", matter_only).value.as<Catalog>().reals("y")[0], 2997.92458, 1e-6);
  EXPECT_REFUSED(read("ra,dec,z\n90,0,3\n", "").value.as<Catalog>().positions(),
                 "once its \"cosmology\" is given");
  EXPECT_THAT(read("ra,dec,z\n90,0,3\n1,2,-0.001\n", matter_only).messages,
              testing::Contains(HasSubstr("no x y z: row 2")));
}

TEST(OpenGeometry, OfEquallyDistantNeighboursTheOneAcrossTheSightlineComesFirst) {
  const Catalog query = catalog_of({{100, 0, 0}}, std::nullopt);
  for (const auto& points :
       {std::vector<std::array<double, 3>>{{102, 0, 0}, {100, 0, 2}}, {{100, 0, 2}, {102, 0, 0}}}) {
    EXPECT_THAT(
        measure("knn_2d", R"("k": [1, 2], "rp": [3], "pi": [1])", catalog_of(points, std::nullopt), query)
            .values,
        ElementsAre(1, 0));
  }
}

}  // namespace
}  // namespace cosmoloom::test
