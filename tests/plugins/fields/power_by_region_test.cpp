#include <cosmoloom/linear_spectrum.hpp>

#include <complex>
#include <numbers>

#include "models/inference/long_modes.hpp"
#include "support/brute_pairs.hpp"
#include "support/by_region.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

namespace cosmoloom::test {
namespace {

using models::WaveTurns;

constexpr double full_turn = 2 * std::numbers::pi;

/// Σ w^power exp(−i k·x) / (Σ w)^power, with no mesh.
std::complex<double> summed_mode(const Catalog& objects, const WaveTurns& n, int power = 1) {
  const Vectors positions = objects.positions();
  const auto weights = objects.reals("weight");
  std::complex<double> sum;
  double total = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    double turns = 0;
    for (std::size_t a = 0; a < 3; ++a) turns += n[a] * positions[a][i] / (*objects.box)[a];
    sum += std::polar(std::pow(weights[i], power), -full_turn * turns);
    total += weights[i];
  }
  return sum / std::pow(total, power);
}

void for_each_turns(int most, const auto& visit) {
  for (int x = -most; x <= most; ++x) {
    for (int y = -most; y <= most; ++y) {
      for (int z = -most; z <= most; ++z) {
        if (x != 0 || y != 0 || z != 0) visit(WaveTurns{x, y, z});
      }
    }
  }
}

TEST(PowerByRegion, VariesAsTheProductsOfModesAroundEachBin) {
  const Box box{{90, 100, 110}};
  const Catalog first = with_random_column(uniform_catalog(30, box, 1), "weight", 0.2, 2, 2),
                other = with_random_column(uniform_catalog(20, box, 3), "weight", 0.2, 2, 4);
  constexpr std::size_t per_side = 9, regions = 729;
  for (const bool cross : {false, true}) {
    Json node{{"type", "power_spectrum"}, {"catalog", "@drawn"}, {"mesh", 32},
              {"k", {0.05, 0.16}},        {"ell", {0, 2}},       {"los", "y"}};
    if (cross) node["with"] = "@other";
    const Summary power = with_regions({{"result", node}}, {{"objects", first}, {"other", other}}, per_side);
    ASSERT_EQ(power.by_region.size(), regions * 2);
    const Catalog& second = cross ? other : first;
    for (const WaveTurns q : {WaveTurns{0, 0, 0}, {0, 0, 1}, {1, -1, 0}, {1, 1, -1}}) {
      std::array<std::complex<double>, 2> expected{}, found{};
      double pairs = 0;
      for_each_turns(4, [&](const WaveTurns& n) {
        const auto mean = [&](std::size_t a) { return full_turn * (n[a] - q[a] / 2.0) / box[a]; };
        const double k = std::hypot(mean(0), mean(1), mean(2)), mu = mean(1) / k;
        if (k < 0.05 || k >= 0.16 || n == q) return;
        const auto product =
            summed_mode(first, n) * summed_mode(second, {q[0] - n[0], q[1] - n[1], q[2] - n[2]}) -
            (cross ? 0 : summed_mode(first, q, 2));
        expected[0] += product;
        expected[1] += 2.5 * (3 * mu * mu - 1) * product;
        ++pairs;
      });
      for (std::size_t r = 0; r < regions; ++r) {
        const std::array place{r / 81, r / 9 % 9, r % 9};
        double turns = 0;
        for (std::size_t a = 0; a < 3; ++a) turns += q[a] * (static_cast<double>(place[a]) + 0.5) / per_side;
        for (std::size_t l = 0; l < 2; ++l)
          found[l] += power.by_region[2 * r + l] * std::polar(1.0, -full_turn * turns);
      }
      for (std::size_t l = 0; l < 2; ++l) {
        expected[l] *= box.volume() / std::sqrt(pairs * power.extras.numbers("modes")[0]);
        if (q != WaveTurns{})
          expected[l] -= power.values[l] * (summed_mode(first, q) + summed_mode(second, q));
        // Their size is about 5000 (Mpc/h)³.
        EXPECT_LT(std::abs(found[l] - expected[l]), 15) << cross << l << expected[l] << found[l];
      }
    }
  }
}

TEST(PowerByRegion, GivesEachBinItsGaussianVarianceThoughTheWavesAreWiderThanTheBins) {
  constexpr std::size_t fields = 4, bins = 3;
  const std::vector<double> edges{4.4, 6.4, 8.4, 10.4};
  const LinearSpectrum spectrum({0.1, 1, 100}, {1e-6, 1e-7, 1e-9}, 0, "a power law");
  const Json nodes{
      {"field", {{"type", "gaussian_field"}, {"spectrum", "@spectrum"}, {"box", full_turn}, {"mesh", 25}}},
      {"result", {{"type", "power_spectrum"}, {"field", "@field"}, {"k", edges}}}};
  const RegionGrid grid = models::regions_for_samples(cube(full_turn), 120);
  const models::LongModes modes(grid, std::vector<double>(grid.size()), 120);
  std::array<double, bins> variance{}, squares{}, count{};
  double between = 0;
  for (std::size_t seed = 0; seed < fields; ++seed) {
    const std::vector<double> rows =
        modes.deviations(with_regions(nodes, {{"spectrum", spectrum}}, grid.per_side, seed).by_region);
    for (std::size_t i = 0; i < rows.size(); ++i) variance[i % bins] += rows[i] * rows[i] / fields;
    for (std::size_t i = 0; i < rows.size(); i += bins) between += rows[i] * rows[i + 1] / fields;
  }
  for_each_turns(11, [&](const WaveTurns& n) {
    const double k = std::hypot(n[0], n[1], n[2]);
    if (k < edges.front() || k >= edges.back()) return;
    const auto bin = static_cast<std::size_t>((k - edges[0]) / 2);
    squares[bin] += std::pow(1e-7 / k, 2);
    ++count[bin];
  });
  // Three standard errors of 500 samples; the amplitudes of a field's own modes add a third to the first's.
  for (std::size_t bin = 0; bin < bins; ++bin)
    EXPECT_NEAR(variance[bin] * count[bin] * count[bin] / (2 * squares[bin]), 1, 0.25) << bin;
  EXPECT_NEAR(between / std::sqrt(variance[0] * variance[1]), 0, 0.14);
}

TEST(PowerByRegion, AddsUpToTheValuesOnAMeshCoarserThanTheRegions) {
  const Json node{{"type", "power_spectrum"}, {"catalog", "@drawn"}, {"mesh", 4}, {"k", {0.01, 0.02, 0.12}}};
  const Summary power = with_regions({{"result", node}}, {{"objects", uniform_catalog(50, cube(100), 5)}}, 7);
  ASSERT_EQ(power.by_region.size(), 343 * 2);
  double sum = 0;
  for (std::size_t r = 0; r < 343; ++r) sum += power.by_region[2 * r + 1];
  EXPECT_NEAR(sum, power.values[1], 1e-6);
  EXPECT_TRUE(std::isnan(power.by_region[0]));
}

}  // namespace
}  // namespace cosmoloom::test
