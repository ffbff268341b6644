#include <cosmoloom/neighbours.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

#include "parallel/pool.hpp"
#include "support/brute_neighbours.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/simd.hpp"

namespace cosmoloom::test {
namespace {

using Counts = std::vector<std::int64_t>;
using Lengths = std::vector<double>;

struct Case {
  Catalog points, queries;
  Counts k;
  Lengths rp, pi;  // rp serves as r too
  GridLayout layout{};
};

void expect_brute_force(Case c) {
  c.layout.keep_rows = true;
  const CellGrid points(c.points.positions(), c.points.box, c.layout);
  const CellGrid queries(c.queries.positions(), c.queries.box, c.layout);
  const BruteNeighbours brute(c.points, c.queries, c.layout.along);
  const std::array expected{brute.spheres(c.k, c.rp), brute.cylinders(c.k, c.rp, c.pi),
                            brute.split(c.k, c.rp, c.pi)};
  const auto measured = [&](Precision precision) {
    return std::array{count_knn(points, queries, c.k, std::vector(c.k.size(), c.rp), precision),
                      count_cylinder_knn(points, queries, c.k, c.rp, c.pi, precision),
                      count_split_knn(points, queries, c.k, c.rp, c.pi, precision)};
  };
  for_each_simd_target([&] {
    EXPECT_EQ(measured(Precision::always_double), expected);
    EXPECT_EQ(measured(Precision::automatic), expected);
    const auto distances = knn_distances(points, queries, c.k);
    for (std::size_t i = 0; i < c.k.size(); ++i) {
      for (std::size_t row = 0; row < queries.size(); ++row) {
        ASSERT_EQ(distances[i][row], brute.distance(row, c.k[i])) << "k " << c.k[i] << ", row " << row;
      }
    }
  });
}

Catalog opened(Catalog catalog) {
  catalog.box.reset();
  return catalog;
}

Catalog lattice(int per_side, double step = 1) {
  std::vector<std::array<double, 3>> positions;
  for (int i = 0; i < per_side * per_side * per_side; ++i) {
    const int x = i % per_side, y = i / per_side % per_side, z = i / per_side / per_side;
    positions.push_back({step * x, step * y, step * z});
  }
  return catalog_of(positions, cube(per_side * step));
}

using Position = std::array<double, 3>;

/// The place at the given distances from `query` across and along the line of sight, which is z or else runs
/// to the midpoint of the two.
Position displaced(const Position& query, double across, double along, double angle, LineOfSight los) {
  Position place = query, sight{0, 0, 1};
  for (int pass = 0; pass < 8; ++pass) {
    if (los == LineOfSight::midpoint) {
      const double length = std::hypot(place[0] + query[0], place[1] + query[1], place[2] + query[2]);
      for (std::size_t a = 0; a < 3; ++a) sight[a] = (place[a] + query[a]) / length;
    }
    const double c = std::cos(angle), s = std::sin(angle);
    const Position normal{c * sight[2], s * sight[2], -c * sight[0] - s * sight[1]};
    const double length = std::hypot(normal[0], normal[1], normal[2]);
    for (std::size_t a = 0; a < 3; ++a) place[a] = query[a] + along * sight[a] + across * normal[a] / length;
  }
  return place;
}

/// Each query has one thing that float cannot decide, so that no doubt hides another: a neighbour at one of
/// the radii, of the rp or of the pi, or two at one distance. They miss by a fraction between 1e-10 and 1e-6.
/// The queries fill a corner of a box, or lie far from the observer.
Case close_calls(LineOfSight los, unsigned seed) {
  std::mt19937 engine(seed);
  const auto between = [&](double low, double high) { return low + (high - low) * (engine() * 0x1p-32); };
  const auto either_sign = [&](double x) { return engine() % 2 ? x : -x; };
  const auto box = los == LineOfSight::axis ? std::optional(cube(100)) : std::nullopt;
  const Position corner = box ? Position{} : Position{300, -200, 400};
  Case c{{}, {}, {1, 2, 3}, {0.1, 0.7, 1.3, 3.1}, {0.2, 0.9, 2.9}};
  std::vector<Position> points, queries(160);
  for (std::size_t i = 0; Position& query : queries) {
    for (std::size_t a = 0; a < 3; ++a) query[a] = corner[a] + between(0, 17);
    const auto add = [&](double across, double along) {
      points.push_back(displaced(query, across, either_sign(along), between(0, 6.3), los));
      for (double& x : points.back()) x = box ? wrap(x, 100) : x;
    };
    const auto add_at = [&](double r, double angle) { add(r * std::sin(angle), r * std::cos(angle)); };
    const double nearly = 1 + either_sign(std::pow(10, between(-10, -6))), free = between(0.1, 1.5);
    const std::size_t kind = i++ % 4;
    if (kind == 0) add_at(nearly * c.rp[engine() % 4], free);
    if (kind == 1) add(nearly * c.rp[engine() % 4], free);
    if (kind == 2) add(free, nearly * c.pi[engine() % 3]);
    if (kind == 3) {
      add_at(free, 0.1);
      add_at(nearly * free, 1.4);
    }
  }
  c.points = catalog_of(points, box);
  c.queries = catalog_of(queries, box);
  return c;
}

TEST(Neighbours, MatchBruteForceOnRandomCases) {
  std::mt19937 engine(1);
  const auto between = [&](double low, double high) { return low + (high - low) * (engine() * 0x1p-32); };
  for (unsigned seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const Box box{{between(5, 20), between(5, 20), between(5, 20)}};
    const double half = std::ranges::min(box.sides) / 2;
    Case c;
    c.points = clumpy_catalog(static_cast<std::size_t>(std::exp(between(0, 6.5))), box, between(0, 0.8),
                              between(0.01, 2), seed);
    c.queries = seed % 2 ? c.points : uniform_catalog(1 + engine() % 300, box, seed);
    if (seed % 5 == 0) c.points.box = c.queries.box = std::nullopt;
    c.k = {1, static_cast<std::int64_t>(2 + seed % 7), static_cast<std::int64_t>(9 + engine() % 24)};
    c.k.resize(1 + engine() % 3);
    const double rp = half * between(0.1, 1), pi = half * between(0.1, 1);
    c.rp = {rp / 20, rp / 4, rp / 2, rp};
    c.pi = {pi / 10, pi / 2, pi};
    c.layout = {.along = static_cast<Axis>(seed % 3), .column_width = seed % 4 ? 0 : between(0.3, 30)};
    expect_brute_force(c);
  }
}

TEST(Neighbours, MatchBruteForceWithinAFloatsRoundingOfScalesAndTies) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    Case c = close_calls(LineOfSight::axis, seed);
    c.k.resize(1 + seed % 3);  // The last rank's rival is one that the search need not keep
    expect_brute_force(c);
    const CellGrid points(c.points.positions(), c.points.box), queries(c.queries.positions(), c.queries.box);
    const Counts expected = BruteNeighbours(c.points, c.queries).spheres({1, 2}, c.rp);
    const std::vector<std::array<std::int64_t, 2>> pairs{{0, 1}, {2, 1}};
    for_each_simd_target([&] {
      EXPECT_EQ(count_joint_knn(points, points, queries, pairs, c.rp, Precision::automatic), expected);
    });
  }
}

TEST(Neighbours, MatchBruteForceWithinAFloatsRoundingAboutTheMidpoint) {
  constexpr LineOfSight los = LineOfSight::midpoint;
  for (unsigned seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    Case c = close_calls(los, seed);
    c.k.resize(1 + seed % 3);
    const CellGrid points(c.points.positions(), {}), queries(c.queries.positions(), {});
    const BruteNeighbours brute(c.points, c.queries, std::nullopt);
    const Counts split = brute.split(c.k, c.rp, c.pi), cylinders = brute.cylinders(c.k, c.rp, c.pi);
    for_each_simd_target([&] {
      for (const Precision precision : {Precision::automatic, Precision::always_double}) {
        EXPECT_EQ(count_split_knn(points, queries, c.k, c.rp, c.pi, precision, los), split);
        EXPECT_EQ(count_cylinder_knn(points, queries, c.k, c.rp, c.pi, precision, los), cylinders);
      }
    });
  }
}

TEST(Neighbours, MatchBruteForceAtEveryRankForEachSizeOfTheSortingNetwork) {
  std::cout << "SIMD targets:";
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
    std::cout << ' ' << hwy::TargetName(target);
  std::cout << '\n';
  const Catalog points = clumpy_catalog(500, cube(40), 0.3, 2, 6), queries = uniform_catalog(80, cube(40), 7);
  for (Counts k{1}; k.size() <= 17; k.push_back(k.back() + 1)) {
    SCOPED_TRACE(k.size());
    expect_brute_force({points, queries, k, {2, 4, 6, 7, 8, 9, 11}, {1, 4, 8}});
  }
}

TEST(Neighbours, MatchBruteForceForEveryNumberOfCells) {
  const Catalog points = uniform_catalog(200, cube(10), 2);
  for (const double r : {2.0, 3.4, 4.9, 5.0}) {
    for (const double width : {10.0, 5.0, 3.3, 2.5, 0.5}) {
      SCOPED_TRACE(testing::Message() << "r " << r << ", width " << width);
      expect_brute_force({points, points, {2, 7, 60, 150}, {r / 2, r}, {r / 2, r}, {.column_width = width}});
    }
  }
}

TEST(Neighbours, MatchBruteForceForHundredsOfNeighbours) {
  const Catalog points = clumpy_catalog(3000, cube(100), 0.3, 10, 3);
  expect_brute_force(
      {points, uniform_catalog(150, cube(100), 4), {1, 17, 100, 256, 300}, {10, 20, 28, 32}, {5, 20, 30}});
}

TEST(Neighbours, MatchBruteForceInDenseClumps) {
  const Catalog points = clumpy_catalog(1500, cube(1000), 0.9, 0.5, 5);
  expect_brute_force({points, points, {2, 3, 10}, {0.02, 0.06, 0.2, 200}, {0.03, 0.1, 100}});
  expect_brute_force({points, points, {2, 3, 10}, {0.1, 0.2, 1}, {0.1, 0.3}});
  expect_brute_force({points, uniform_catalog(300, cube(1000), 6), {1, 10}, {100, 200, 400}, {100, 300}});
}

TEST(Neighbours, MatchBruteForceAcrossEmptyRegionsOfOpenGeometry) {
  const Catalog clumps = opened(clumpy_catalog(900, cube(1000), 1, 20, 7));
  expect_brute_force({clumps, clumps, {2, 8}, {2, 5, 10, 900}, {3, 500}});
  expect_brute_force({clumps, opened(uniform_catalog(200, cube(3000), 8)), {1, 8}, {300, 2000}, {500, 1500}});

  for (const Box flat : {Box{{10, 10, 1e-12}}, Box{{1e-12, 10, 10}}, Box{{10, 1e-12, 1e-12}}}) {
    const Catalog points = opened(uniform_catalog(300, flat, 9));
    expect_brute_force({points, points, {2, 5}, {0.05, 0.5, 1}, {0.1, 1}});
  }
}

TEST(Neighbours, MatchBruteForceOnALatticeWhereDistancesTieAndFallOnTheScales) {
  for (const int side : {4, 7}) {
    expect_brute_force({lattice(side), lattice(side), {1, 2, 5, 6, 7, 8, 30}, {0, 1, 1.25, 2}, {0, 1, 2}});
  }
  // With this step, the distances that should be equal differ in their last bits.
  const Catalog inexact = lattice(9, 0.1);
  expect_brute_force({inexact, inexact, {2, 4, 7, 8}, {0.05, 0.1, std::sqrt(0.02), 0.2}, {0.05, 0.1, 0.2}});
  const CellGrid grid(lattice(4).positions(), cube(4));
  for_each_simd_target([&] {
    EXPECT_EQ(
        count_knn(grid, grid, Counts{7, 8}, std::vector(2, Lengths{0.5, 1, 1.25}), Precision::automatic),
        (Counts{0, 64, 64, 0, 0, 0}));
  });
}

TEST(Neighbours, CoincidentPointsAreDistinctObjects) {
  std::vector<std::array<double, 3>> positions(700, {1, 1, 1});
  positions.resize(1000, {1, 1, 2.5});
  const Catalog points = catalog_of(positions, cube(10));
  const Catalog some = catalog_of({positions.begin() + 680, positions.begin() + 720}, cube(10));
  expect_brute_force({points, some, {1, 2, 10}, {0.5, 2}, {0.5, 2}});
  expect_brute_force({points, some, {300, 301, 701}, {0, 2}, {0, 2}});
  expect_brute_force({points, uniform_catalog(50, cube(10), 1), {1, 10}, {2, 4}, {2, 4}});
}

TEST(Neighbours, SmallSeparationsSurviveInALargeBox) {
  const Catalog pair = catalog_of({{1999.99990, 7, 7}, {1999.99995, 7, 7}, {3, 1000, 1500}}, cube(2000));
  const CellGrid grid(pair.positions(), pair.box);
  for (const double largest : {1e-4, 900.0}) {
    EXPECT_EQ(count_knn(grid, grid, Counts{2}, std::vector<Lengths>{{4.999e-5, 5.001e-5, largest}},
                        Precision::automatic)[1],
              2);
  }
  const Catalog clumps = clumpy_catalog(600, cube(1e6), 0.9, 0.01, 11);
  expect_brute_force({clumps, clumps, {2, 6}, {1e-3, 2e-3, 4e-3}, {1e-3, 3e-3}});
}

TEST(Neighbours, JointCountsMatchBruteForce) {
  const Box box{{30, 20, 25}};
  const Catalog a = clumpy_catalog(400, box, 0.4, 3, 1), b = clumpy_catalog(90, box, 0.4, 3, 2);
  const Catalog queries = uniform_catalog(500, box, 3);
  const BruteNeighbours to_a(a, queries), to_b(b, queries);
  const std::vector<std::array<std::int64_t, 2>> pairs{{1, 1}, {20, 2}, {2, 5}, {1, 91}};
  const Lengths radii{2, 4, 7, 10};
  Counts expected;
  for (const auto [ka, kb] : pairs) {
    for (const double r : radii) {
      expected.push_back(0);
      for (std::size_t q = 0; q < queries.size(); ++q) {
        expected.back() += std::max(to_a.distance(q, ka), to_b.distance(q, kb)) <= r;
      }
    }
  }
  for_each_simd_target([&] {
    for (const Precision precision : {Precision::automatic, Precision::always_double}) {
      EXPECT_EQ(count_joint_knn({a.positions(), box}, {b.positions(), box}, {queries.positions(), box}, pairs,
                                radii, precision),
                expected);
    }
  });
}

TEST(Neighbours, OrderAndCountsAreTheSameOnOneTwoAndSevenThreads) {
  const Catalog points = clumpy_catalog(140000, cube(500), 0.3, 4, 12);
  const auto measure = [&](int threads) {
    Counts all;
    with_threads(threads, [&] {
      const CellGrid grid(points.positions(), points.box, {.keep_rows = true});
      all = count_split_knn(grid, grid, Counts{2, 5}, Lengths{0.2, 3, 9}, Lengths{0.2, 6},
                            Precision::automatic);
      all.insert(all.end(), grid.rows().begin(), grid.rows().end());
    });
    return all;
  };
  const Counts one = measure(1);
  EXPECT_TRUE(measure(2) == one);
  EXPECT_TRUE(measure(7) == one);
}

TEST(CellGrid, RunsHoldEachImageInARegionOnce) {
  const Box box{{10, 14, 6}};
  const Catalog points = clumpy_catalog(2000, box, 0.6, 0.2, 13);
  const CellGrid grid(points.positions(), box, {.keep_rows = true});
  std::vector<GridRun> runs;
  for (const Region region : {Region{{2.9, 4, 1.7}, {3.05, 4.3, 1.8}}, Region{{-0.1, -3, 5}, {0.1, 2, 6.05}},
                              Region{{-12, 13, -1}, {11, 30, 1}}}) {
    const auto inside = [&](std::size_t a, double x) { return x >= region.low[a] && x <= region.high[a]; };
    Counts expected(points.size(), 1), found(points.size());
    for (std::size_t a = 0; a < 3; ++a) {
      for (std::size_t row = 0; row < points.size(); ++row) {
        int images = 0;
        for (int period = -3; period <= 3; ++period)
          images += inside(a, points.positions()[a][row] + period * box[a]);
        expected[row] *= images;
      }
    }
    grid.find_runs(region, runs);
    for (const GridRun& run : runs) {
      for (std::size_t i = run.begin; i < run.end; ++i) {
        bool all = true;
        for (std::size_t a = 0; a < 3; ++a) all &= inside(a, grid.coordinates(a)[i] + run.shift[a]);
        found[grid.rows()[i]] += all;
      }
    }
    EXPECT_EQ(found, expected);
  }
}

TEST(CellGrid, RefusesPositionsThatAreNotFiniteOrOutsideTheBox) {
  const auto build = [](double y, std::optional<Box> box) {
    return CellGrid(catalog_of({{1, 1, 1}, {2, y, 2}}, box).positions(), box, {.along = Axis::x});
  };
  EXPECT_REFUSED(build(std::nan(""), cube(10)), "row 1: y is nan");
  EXPECT_REFUSED(build(HUGE_VAL, std::nullopt), "row 1: y is inf");
  EXPECT_REFUSED(build(10, cube(10)), "row 1: y is 10, outside the box");
}

}  // namespace
}  // namespace cosmoloom::test
