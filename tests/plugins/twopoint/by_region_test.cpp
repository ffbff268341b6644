#include "support/by_region.hpp"

#include <numbers>

#include "measure.hpp"
#include "models/inference/long_modes.hpp"

namespace cosmoloom::test {
namespace {

Summary pairs_in_regions(std::string_view type, Json options, const Catalog& objects, std::size_t per_side,
                         Ports more = {}) {
  options.update({{"type", type}, {"catalog", "@drawn"}, {"precision", "double"}});
  for (const NamedValue& port : more) options[port.name] = "@" + port.name;
  more.emplace_back("objects", objects);
  return with_regions({{"result", options}}, more, per_side);
}

Catalog weighted_box(std::size_t size, unsigned seed) {
  return with_random_column(uniform_catalog(size, Box{{50, 60, 70}}, seed), "weight", 0.5, 1.5, seed + 100);
}

/// [region][bin], each as a fraction of the bin's total.
struct BruteMidpoints {
  std::vector<double> of_pairs, of_even_partners, of_objects;
};

BruteMidpoints brute_midpoints(const Catalog& first, const Catalog* second, const PairBins& bins, Axis los,
                               const RegionGrid& grid) {
  const std::size_t size = bins.size();
  const auto normalised = [&](std::vector<double> rows) {
    std::vector<double> totals(size);
    for (std::size_t i = 0; i < rows.size(); ++i) totals[i % size] += rows[i];
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] /= totals[i % size];
    return rows;
  };
  const auto midpoints = [&](const Catalog& a, const Catalog* b) {
    std::vector<double> rows(grid.size() * size);
    const Vectors p = a.positions(), q = (b != nullptr ? *b : a).positions();
    for_each_pair(a, b, los, [&](const BrutePair& pair) {
      const auto middle = [&](std::size_t axis) {
        return p[axis][pair.i] + std::remainder(q[axis][pair.j] - p[axis][pair.i], grid.box[axis]) / 2;
      };
      if (const auto bin = bin_of(pair, bins))
        rows[grid.region_of(middle(0), middle(1), middle(2)) * size + *bin] += pair.weight;
    });
    return normalised(rows);
  };
  BruteMidpoints found{midpoints(first, second), std::vector<double>(grid.size() * size),
                       std::vector<double>(grid.size() * size)};
  const Catalog randoms = uniform_catalog(8000, grid.box, 9);
  for (const Catalog* sample : {&first, second != nullptr ? second : &first}) {
    const std::vector<double> even = midpoints(*sample, &randoms);
    const std::vector<std::size_t> regions = grid.regions_of(sample->positions());
    std::vector<double> own(even.size());
    for (std::size_t i = 0; i < regions.size() * size; ++i)
      own[regions[i / size] * size + i % size] += sample->reals("weight")[i / size];
    own = normalised(own);
    for (std::size_t i = 0; i < even.size(); ++i) {
      found.of_even_partners[i] += even[i];
      found.of_objects[i] += own[i];
    }
  }
  return found;
}

TEST(PairsByRegion, AreThePairsMidpointsLessThoseOfPairsWithRandoms) {
  using Shape = PairBins::Shape;
  const Catalog first = weighted_box(20, 1), other = weighted_box(25, 2);
  const RegionGrid grid{*first.box, 3};
  struct Case {
    Json options;
    PairBins bins;
    Axis los;
    const Catalog* second;
  };
  for (const auto& [options, bins, los, second] :
       {Case{{{"r", {0, 18, 24}}}, {Shape::shells, {0, 18, 24}}, Axis::z, nullptr},
        Case{{{"rp", {3, 22}}, {"pi", {2, 12, 24}}, {"los", "x"}},
             {Shape::cylinders, {3, 22}, {2, 12, 24}},
             Axis::x,
             &other},
        Case{{{"s", {5, 24}}, {"mu", {0.2, 0.5, 0.9}}, {"los", "y"}},
             {Shape::wedges, {5, 24}, {0.2, 0.5, 0.9}},
             Axis::y,
             nullptr}}) {
    const Ports ports = second != nullptr ? Ports{{"with", *second}} : Ports{};
    const Summary xi = pairs_in_regions("correlation", options, first, 3, ports),
                  counts = pairs_in_regions("pair_counts", options, first, 3, ports);
    const BruteMidpoints brute = brute_midpoints(first, second, bins, los, grid);
    ASSERT_EQ(xi.by_region.size(), 27 * 2);
    ASSERT_EQ(counts.by_region.size(), 27 * 2);
    // The randoms' own noise is about 0.004, and a single object is worth 0.1.
    for (std::size_t i = 0; i < xi.by_region.size(); ++i) {
      const double excess = brute.of_pairs[i] - brute.of_even_partners[i], mean = xi.values[i % 2];
      EXPECT_NEAR((xi.by_region[i] - mean / 27) / (1 + mean), excess + 1.0 / 27, 0.016) << options << i;
      EXPECT_NEAR(counts.by_region[i] / counts.values[i % 2], excess + brute.of_objects[i], 0.016)
          << options << i;
    }
  }
}

TEST(PairsByRegion, OfWpAndMultipolesAreSumsOfThoseOfXi) {
  const Catalog objects = weighted_box(200, 3);
  const auto rows = [&](std::string_view type, const Json& options) {
    return pairs_in_regions(type, options, objects, 2).by_region;
  };
  const auto wp = rows("projected_correlation", {{"rp", {1, 4, 9}}, {"pi_max", 10}}),
             cylinders = rows("correlation", {{"rp", {1, 4, 9}}, {"pi", {0, 10}}}),
             multipoles = rows("correlation_multipoles", {{"s", {1, 4, 9}}, {"mu_bins", 2}, {"ell", {0, 2}}}),
             wedges = rows("correlation", {{"s", {1, 4, 9}}, {"mu", {0, 0.5, 1}}});
  ASSERT_EQ(wp.size(), 16);
  ASSERT_EQ(multipoles.size(), 32);
  for (std::size_t i = 0; i < 16; ++i) {
    const double across = wedges[2 * i], along = wedges[2 * i + 1];
    EXPECT_NEAR(wp[i], 20 * cylinders[i], 1e-10);
    EXPECT_NEAR(multipoles[i / 2 * 4 + i % 2], (across + along) / 2, 1e-10);
    EXPECT_NEAR(multipoles[i / 2 * 4 + 2 + i % 2], 15.0 / 16 * (along - across), 1e-10);
  }
}

// A term linear in the density would have a variance of 4 / N, which is 100 times this in the last bin.
TEST(PairsByRegion, GiveThePoissonVarianceOfUnclusteredPoints) {
  constexpr double points = 1500, side = 100;
  const std::vector<double> edges{2, 5, 14, 22};
  const Catalog objects = uniform_catalog(points, cube(side), 4);
  const RegionGrid grid = models::regions_for_samples(cube(side), 120);
  const models::LongModes modes(grid, std::vector<double>(grid.size()), 120);
  const Summary xi = pairs_in_regions("correlation", {{"r", edges}}, objects, grid.per_side);
  const std::vector<double> deviations = modes.deviations(xi.by_region);
  for (std::size_t bin = 0; bin < 3; ++bin) {
    double variance = 0, sum = 0;
    for (std::size_t i = bin; i < deviations.size(); i += 3) variance += deviations[i] * deviations[i];
    for (std::size_t i = bin; i < xi.by_region.size(); i += 3) sum += xi.by_region[i];
    const double shell = 4 * std::numbers::pi / 3 * (std::pow(edges[bin + 1], 3) - std::pow(edges[bin], 3));
    // Three standard errors of a variance from 120 samples.
    EXPECT_NEAR(variance * points * points * shell / std::pow(side, 3) / 2, 1, 0.39) << bin;
    EXPECT_NEAR(sum, xi.values[bin], 1e-12);
  }
}

TEST(PairsByRegion, LeaveTheValuesAloneAndAreNotGivenWithRandomsOrUnasked) {
  const Catalog objects = weighted_box(100, 5);
  const Json bins{{"r", {1, 9}}};
  const Summary unasked = pairs_in_regions("correlation", bins, objects, 0);
  EXPECT_EQ(unasked.by_region.size(), 0);
  EXPECT_EQ(unasked.values, pairs_in_regions("correlation", bins, objects, 4).values);
  EXPECT_EQ(
      pairs_in_regions("correlation", bins, objects, 4, {{"randoms", weighted_box(100, 6)}}).by_region.size(),
      0);
  EXPECT_EQ(pairs_in_regions("pair_counts", bins, survey(100, 7), 4).by_region.size(), 0);
  EXPECT_EQ(pairs_in_regions("correlation", bins, weighted_box(1, 8), 4).by_region.size(), 0);
}

}  // namespace
}  // namespace cosmoloom::test
