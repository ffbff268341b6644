#include "surveys.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/distances.hpp"
#include "parallel/pool.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cosmoloom::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

std::array<double, 3> position_of(const Catalog& catalog, std::size_t row) {
  const auto [x, y, z] = catalog.positions();
  return {x[row], y[row], z[row]};
}

auto is_at(double x, double y, double z) {
  return ElementsAre(DoubleNear(x, 1e-6), DoubleNear(y, 1e-6), DoubleNear(z, 1e-6));
}

Catalog changed_by(std::string_view type, std::string_view options, const Catalog& catalog) {
  return call<Catalog>(type, options, {{"catalog", catalog}});
}

TEST(Distances, TheTableFollowsTheIntegralBothWays) {
  const Cosmology rich{
      .Omega_m = 0.31, .h = 0.67, .Omega_k = 0.02, .w0 = -0.9, .wa = 0.2, .N_eff = 3.046, .m_nu = 0.06};
  const models::Background background(rich);
  const auto table = models::Distances::up_to_redshift(rich, 8);
  for (double z = 1e-4; z < 8; z *= 1.21) {
    const double distance = background.comoving_distance(z);
    EXPECT_NEAR(table.distance(z), distance, 1e-6) << z;
    EXPECT_NEAR(table.redshift(distance), z, 1e-9 * (1 + z));
    EXPECT_NEAR(table.length_per_velocity(distance) * background.velocity_per_length(z), 1, 1e-7);
    EXPECT_EQ(models::Distances::up_to_redshift(rich, z).distance(z), table.distance(z));
  }
}

TEST(SkyCoordinates, FollowTheAxesAndTheClosedFormDistanceAndComeBack) {
  const Catalog sky = sky_catalog({{0, 0, 3}, {90, 0, 3}, {17, 90, 3}, {225, -30, 0.44}, {0, 0, 0}});
  const Catalog placed = changed_by("to_cartesian", R"({"cosmology": {"Omega_m": 1}})", sky);
  const double far = 2997.92458, near = far / 3, diagonal = -near * std::sqrt(3.0 / 8);
  EXPECT_THAT(position_of(placed, 0), is_at(far, 0, 0));
  EXPECT_THAT(position_of(placed, 1), is_at(0, far, 0));
  EXPECT_THAT(position_of(placed, 2), is_at(0, 0, far));
  EXPECT_THAT(position_of(placed, 3), is_at(diagonal, diagonal, -near / 2));
  const Catalog back = changed_by("to_sky", "{}", placed);
  for (const char* name : {"ra", "dec", "redshift"})
    EXPECT_THAT(back.reals(name), testing::Pointwise(DoubleNear(1e-8), sky.reals(name)));
}

TEST(SkyCoordinates, WhatCannotBeAPlaceIsRefused) {
  constexpr auto flat = R"({"cosmology": {"Omega_m": 0.3}})";
  EXPECT_REFUSED(changed_by("to_cartesian", "{}", sky_catalog({{0, 0, 1}})),
                 "needs the catalogue's cosmology");
  EXPECT_REFUSED(changed_by("to_cartesian", flat, sky_catalog({{0, 0, 1}, {0, 91, 1}})), "row 2");
  EXPECT_REFUSED(changed_by("to_cartesian", flat, sky_catalog({{0, 0, 15000}})), "cz in km/s");
  EXPECT_REFUSED(changed_by("to_sky", flat, catalog_of({{3e5, 0, 0}}, std::nullopt)), "kpc/h");
  EXPECT_REFUSED(changed_by("to_sky", flat, catalog_of({{3, 0, 0}}, cube(10))), "light_cone");
}

TEST(RadialRedshiftSpace, MovesEachObjectAlongItsOwnSightlineAtItsOwnRedshift) {
  // At z = 3 and 0.44, H / (1 + z) is 200 and 120 km/s per Mpc/h.
  Catalog objects = changed_by("to_cartesian", R"({"cosmology": {"Omega_m": 1}})",
                               sky_catalog({{90, 0, 3}, {0, 45, 0.44}, {0, 0, 0}}));
  objects.set("vx", std::vector{900.0, -600.0, 1.0});
  objects.set("vy", std::vector{400.0, 700.0, 1.0});
  objects.set("vz", std::vector{-500.0, 0.0, 1.0});
  const CallResult result = call_node("redshift_space", "{}", {{"catalog", objects}});
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("runs from the origin")));
  const auto& shifted = result.value.as<Catalog>();
  const double side = eds_distance(0.44) / std::sqrt(2) - 2.5;
  EXPECT_THAT(position_of(shifted, 0), is_at(0, eds_distance(3) + 2, 0));
  EXPECT_THAT(position_of(shifted, 1), is_at(side, 0, side));
  EXPECT_THAT(position_of(shifted, 2), is_at(0, 0, 0));
  EXPECT_NEAR(shifted.reals("redshift")[0], 3 + 4 * 400 / 299792.458, 1e-5);

  EXPECT_THAT(position_of(changed_by("redshift_space", R"({"redshift": 0})", objects), 0),
              is_at(0, eds_distance(3) + 4, 0));
  EXPECT_REFUSED(changed_by("redshift_space", R"({"los": "z"})", objects), "must be \"radial\"");
  objects.box = cube(4000);
  EXPECT_REFUSED(changed_by("redshift_space", R"({"los": "radial"})", objects), "periodic box");
}

TEST(AlcockPaczynski, ScalesABoxByTheRatiosOfDistanceAndHubbleRate) {
  Catalog box = catalog_of({{10, 20, 30}}, cube(100));
  box.redshift = 3;
  box.cosmology = einstein_de_sitter;
  // Matter and a dark energy with w = -1/3, all but empty: H = H0 (1 + z) and D = c / H0 ln(1 + z).
  constexpr auto coasting = R"({"los": "x", "cosmology": {"Omega_m": 1e-12, "w0": -0.33333333333333333}})";
  const Catalog apparent = changed_by("alcock_paczynski", coasting, box);
  const double across = std::log(4);
  EXPECT_THAT(position_of(apparent, 0), is_at(20, 20 * across, 30 * across));
  EXPECT_THAT(apparent.box->sides, is_at(200, 100 * across, 100 * across));
  EXPECT_THAT(
      position_of(changed_by("alcock_paczynski", R"({"q_parallel": 2, "q_perpendicular": 0.5})", box), 0),
      is_at(20, 40, 15));
  EXPECT_REFUSED(changed_by("alcock_paczynski", R"({"q_parallel": 2})", box), "or both");

  Catalog open = catalog_of({{0, -2997.92458, 0}}, std::nullopt);
  open.cosmology = einstein_de_sitter;
  EXPECT_THAT(position_of(changed_by("alcock_paczynski", coasting, open), 0),
              is_at(0, -2997.92458 * across, 0));
}

Catalog cone_of(const Catalog& box, const models::Survey& survey, double margin) {
  return call<Catalog>("light_cone", fmt::format(R"({{"observer": [7, -130, 41], "margin": {}}})", margin),
                       {{"catalog", box}, {"survey", survey}});
}

TEST(LightCone, HoldsExactlyTheImagesThatBruteForceFinds) {
  Catalog box = uniform_catalog(150, {{60, 45, 80}}, 1);
  box.cosmology = einstein_de_sitter;
  for (const auto& [ra, width, south, north] : std::vector<std::array<double, 4>>{
           {0, 360, -90, 90}, {340, 50, -10, 35}, {80, 200, 20, 90}, {100, 180, -70, -5}}) {
    const auto survey =
        survey_of(footprint_of(fmt::format(R"({{"ra": [{}, {}], "dec": [{}, {}]}})", ra,
                                           ra + width - (ra + width > 360 ? 360 : 0), south, north)),
                  R"("redshift": [0.02, 0.05])");
    const auto inside = [&](double x, double y, double z) {
      const double r = std::hypot(x, y, z), dec = std::asin(z / r) * 180 / M_PI;
      return r >= eds_distance(0.02) && r < eds_distance(0.05) && dec >= south && dec < north &&
             std::fmod(std::atan2(y, x) * 180 / M_PI + 720 - ra, 360) < width;
    };
    // By object and rounded place: whether the image is in the survey, and whether a step of 10 Mpc/h is.
    std::set<std::array<long, 4>> expected, nearby;
    const auto key = [](std::int64_t id, const std::array<double, 3>& p) {
      return std::array{id, std::lround(p[0]), std::lround(p[1]), std::lround(p[2])};
    };
    for (std::int64_t id = 0; id < 150; ++id) {
      for (int copy = 0; copy < 15 * 15 * 9; ++copy) {
        const auto home = position_of(box, id);
        const double x = home[0] - 7 + 60 * (copy % 15 - 7), y = home[1] + 130 + 45 * (copy / 15 % 15 - 8),
                     z = home[2] - 41 + 80 * (std::floor(copy / 225.0) - 4);
        if (std::hypot(x, y, z) > 160) continue;
        if (inside(x, y, z)) expected.insert(key(id, {x, y, z}));
        if (inside(x + 6, y - 8, z) || inside(x, y + 6, z + 8) || inside(x - 8, y, z - 6))
          nearby.insert(key(id, {x, y, z}));
      }
    }
    ASSERT_GT(expected.size(), 200U);
    for (const double margin : {0, 10}) {
      const Catalog cone = cone_of(box, survey, margin);
      std::set<std::array<long, 4>> found;
      for (std::size_t i = 0; i < cone.size(); ++i)
        found.insert(key(cone.integers("box_id")[i], position_of(cone, i)));
      EXPECT_TRUE(margin == 0 ? found == expected : std::ranges::includes(found, nearby))
          << ra << " " << margin;
      EXPECT_EQ(std::set(cone.ids().begin(), cone.ids().end()).size(), cone.size());
      EXPECT_FALSE(cone.box);
    }
  }
}

TEST(LightCone, AnImageKeepsItsIdWhateverElseIsInTheConeAndOnAnyThreads) {
  Catalog box = uniform_catalog(40000, cube(100), 2);
  box.cosmology = einstein_de_sitter;
  const auto survey =
      survey_of(footprint_of(R"({"ra": [10, 40], "dec": [0, 20]})"), R"("redshift": [0.05, 0.07])");
  const Catalog wide = cone_of(box, survey, 10), narrow = cone_of(box, survey, 0);
  std::map<std::int64_t, std::array<double, 3>> places;
  for (std::size_t i = 0; i < wide.size(); ++i) places[wide.ids()[i]] = position_of(wide, i);
  for (std::size_t i = 0; i < narrow.size(); ++i)
    ASSERT_EQ(places.at(narrow.ids()[i]), position_of(narrow, i));
  for (const int threads : {1, 7})
    with_threads(threads,
                 [&] { EXPECT_TRUE(std::ranges::equal(cone_of(box, survey, 10).ids(), wide.ids())); });

  const auto drawn = call<Catalog>(
      "light_cone", R"({"margin": 0})",
      {{"catalog", box}, {"survey", survey}, {"observer", catalog_of({{7, -130, 41}}, std::nullopt)}});
  EXPECT_TRUE(std::ranges::equal(drawn.ids(), narrow.ids()));
  EXPECT_REFUSED(cone_of(narrow, survey, 0), "periodic box");
}

}  // namespace
}  // namespace cosmoloom::test
