#include "graph/call.hpp"
#include "models/fields/deposit.hpp"
#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <cosmoloom/summary.hpp>

#include <algorithm>

namespace cosmoloom {
namespace {

using std::numbers::pi;
using test::cube;
using testing::DoubleNear;
using testing::Pointwise;

constexpr std::array assignments{"ngp", "cic", "tsc"};

Catalog weighted_points(std::size_t count, Box box, unsigned seed) {
  Catalog catalog = test::uniform_catalog(count, box, seed);
  std::vector<double> weights(count);
  for (std::size_t i = 0; i < count; ++i) weights[i] = 0.2 + 3 * Random(seed).uniform(i);
  catalog.set("weight", std::move(weights));
  return catalog;
}

/// The B-spline of this order at a distance in cells.
double spline(std::size_t order, double d) {
  if (order == 0) return d < 0.5 ? 1 : 0;
  if (order == 1) return std::max(1 - d, 0.0);
  return d < 0.5 ? 0.75 - d * d : std::pow(std::max(1.5 - d, 0.0), 2) / 2;
}

TEST(Deposit, MatchesASumOverEveryPointOfTheMesh) {
  const Catalog catalog = weighted_points(50, Box{{9, 5, 3}}, 1);
  const auto weights = catalog.reals("weight");
  for (std::size_t order = 0; order < 3; ++order) {
    const auto field =
        call<Field>("deposit", fmt::format(R"({{"mesh": 9, "assignment": "{}"}})", assignments[order]),
                    {{"catalog", catalog}});
    ASSERT_EQ(field.mesh.shape, (std::array<std::size_t, 3>{9, 5, 3}));
    for (std::size_t point = 0; point < 135; ++point) {
      const std::array place{point / 15, point / 3 % 5, point % 3};
      double sum = 0, total = 0;
      for (std::size_t row = 0; row < catalog.size(); ++row) {
        double share = weights[row];
        for (std::size_t axis = 0; axis < 3; ++axis) {
          share *= spline(order, std::abs(std::remainder(catalog.positions()[axis][row] - place[axis],
                                                         (*catalog.box)[axis])));
        }
        sum += share, total += weights[row];
      }
      ASSERT_NEAR(field.values[point], 135 * sum / total - 1, 2e-6) << assignments[order] << point;
    }
  }
}

TEST(Deposit, HasTheSameBitsOnAnyNumberOfThreads) {
  const Catalog catalog = weighted_points(150'000, cube(10), 2);
  for (const auto assignment : {models::Assignment::ngp, models::Assignment::cic, models::Assignment::tsc}) {
    std::vector<Field> fields;
    for (const int threads : {1, 2, 7}) {
      with_threads(threads, [&] {
        fields.push_back(models::contrast_field(catalog, models::mesh_in(cube(10), 18), {assignment}));
      });
      EXPECT_TRUE(std::ranges::equal(fields.back().values, fields[0].values));
    }
  }
}

std::complex<double> exact_mode(const Catalog& catalog, const std::array<double, 3>& k) {
  std::complex<double> sum;
  double total = 0;
  const auto [x, y, z] = catalog.positions();
  const auto weights = catalog.reals("weight");
  for (std::size_t i = 0; i < catalog.size(); ++i) {
    sum += std::polar(weights[i], -(k[0] * x[i] + k[1] * y[i] + k[2] * z[i]));
    total += weights[i];
  }
  return sum / total;
}

/// ℓ = 0, 2 and 4 along y in the bins 0.1, 0.2, 0.3, with no mesh.
std::vector<double> exact_multipoles(const Catalog& a, const Catalog& b, double noise) {
  std::vector<double> sums(6), modes(2);
  const Box box = *a.box;
  for (int n = 0; n < 11 * 11 * 11; ++n) {
    const int plane = n / 121;
    const std::array k{2 * pi / box[0] * (plane - 5), 2 * pi / box[1] * (n / 11 % 11 - 5),
                       2 * pi / box[2] * (n % 11 - 5)};
    const double length = std::hypot(k[0], k[1], k[2]), m = std::pow(k[1] / length, 2);
    if (length < 0.1 || length >= 0.3) continue;
    const std::size_t bin = length < 0.2 ? 0 : 1;
    const double power = box.volume() * (exact_mode(a, k) * std::conj(exact_mode(b, k))).real() - noise;
    const std::array legendre{1.0, 5 * (3 * m - 1) / 2, 9 * (35 * m * m - 30 * m + 3) / 8};
    for (std::size_t l = 0; l < 3; ++l) sums[2 * l + bin] += power * legendre[l];
    ++modes[bin];
  }
  for (std::size_t i = 0; i < 6; ++i) sums[i] /= modes[i % 2];
  return sums;
}

TEST(PowerSpectrum, MultipolesMatchDirectSumsOverThePoints) {
  const Box box{{100, 75, 50}};
  const Catalog a = weighted_points(200, box, 3), b = weighted_points(300, box, 4);
  double sum = 0, squares = 0;
  for (const double weight : a.reals("weight")) sum += weight, squares += weight * weight;
  const double noise = box.volume() * squares / (sum * sum);
  constexpr auto options = R"({"mesh": 40, "k": [0.1, 0.2, 0.3], "ell": [0, 2, 4], "los": "y"})";
  const auto measured = call<Summary>("power_spectrum", options, {{"catalog", a}});
  EXPECT_THAT(measured.values, Pointwise(DoubleNear(2e-4 * noise), exact_multipoles(a, a, noise)));
  EXPECT_NEAR(measured.extras.get<double>("shot_noise"), noise, 1e-9);

  const auto field = [](const Catalog& catalog) {
    return call<Field>("deposit",
                       R"({"mesh": 40, "assignment": "tsc", "interlace": true, "correct_window": true})",
                       {{"catalog", catalog}});
  };
  const std::vector<double> cross = exact_multipoles(a, b, 0);
  for (const std::vector<NamedValue>& inputs : {std::vector<NamedValue>{{"catalog", a}, {"with", b}},
                                                {{"catalog", a}, {"with_field", field(b)}},
                                                {{"field", field(a)}, {"with", b}},
                                                {{"field", field(a)}, {"with_field", field(b)}}}) {
    EXPECT_THAT(call<Summary>("power_spectrum", options, inputs).values,
                Pointwise(DoubleNear(2e-4 * noise), cross));
  }
}

TEST(PowerSpectrum, PoissonPointsHaveNoPowerUpToNyquistUnderAnyRule) {
  const Catalog points = weighted_points(20'000, cube(48 * pi), 5);
  for (int rule = 0; rule < 12; ++rule) {
    const std::string options = fmt::format(
        R"({{"mesh": 48, "k": [0.85, 1], "assignment": "{}", "interlace": {}, "correct_window": {})",
        assignments[rule % 3], rule / 3 % 2 == 1, rule >= 6);
    const auto raw = call<Summary>("power_spectrum", options + R"(, "subtract_shot_noise": false})",
                                   {{"catalog", points}});
    const double error = raw.values[0] * std::sqrt(2 / raw.extras.numbers("modes")[0]);
    EXPECT_NEAR(call<Summary>("power_spectrum", options + "}", {{"catalog", points}}).values[0], 0, 4 * error)
        << options;
  }
}

TEST(PowerSpectrum, AModeOnAnEdgeBelongsAboveItAndEmptyBinsAreMasked) {
  const Field wave = models::field_of(models::mesh_in(cube(20 * pi), 8),
                                      [](std::size_t i) { return std::cos(pi / 4 * (i % 8)); });
  const auto power =
      call<Summary>("power_spectrum", R"({"k": [0, 0.1, 0.12], "ell": [0, 2]})", {{"field", wave}});
  EXPECT_THAT(power.extras.numbers("modes"), testing::ElementsAre(0, 6));
  EXPECT_EQ(power.mask, (std::vector{false, true, false, true}));
  EXPECT_NEAR(power.values[1] / wave.mesh.box.volume(), 2 * 0.25 / 6, 1e-7);
  EXPECT_NEAR(power.values[3] / power.values[1], 5, 1e-6);
}

TEST(PowerSpectrum, FaultsAreNamed) {
  Catalog points = test::uniform_catalog(10, cube(10), 1);
  const auto measure = [&](std::string_view options, std::vector<NamedValue> more = {}) {
    more.emplace_back("catalog", points);
    return call<Summary>("power_spectrum", options, more);
  };
  constexpr auto fine = R"({"mesh": 8, "k": [0, 1]})";
  EXPECT_REFUSED(measure(R"({"mesh": 8, "k": [0, 3]})"), "needs a mesh of 10 points");
  EXPECT_REFUSED(measure(R"({"k": [0, 1]})"), "need \"mesh\"");
  EXPECT_REFUSED(measure(R"({"mesh": 8, "k": [0, 1], "ell": 1})"), "must be even");
  EXPECT_REFUSED(measure(R"({"mesh": 60000, "k": [0, 1]})"), "GB of memory");
  EXPECT_REFUSED(measure(fine, {{"with", test::uniform_catalog(10, cube(11), 1)}}), "box of 11 x 11 x 11");
  EXPECT_REFUSED(
      measure(fine, {{"with_field", call<Field>("deposit", R"({"mesh": 4})", {{"catalog", points}})}}),
      "has 4 x 4 x 4 points");
  EXPECT_TRUE(std::isnan(measure(fine, {{"with", points.take({})}}).values[0]));
  points.box.reset();
  EXPECT_REFUSED(measure(fine), "open geometry");
}

}  // namespace
}  // namespace cosmoloom
