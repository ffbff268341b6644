#include "surveys.hpp"

#include <cosmoloom/summary.hpp>

#include "parallel/pool.hpp"
#include "support/files.hpp"

#include <algorithm>
#include <bit>
#include <set>

namespace cosmoloom::test {
namespace {

using models::Footprint;
using models::Survey;
using testing::DoubleNear;
using testing::ElementsAre;

constexpr auto three_shells = R"("redshift": [0.1, 0.15, 0.2, 0.22], "density": [4e-4, 8e-4, 2e-4])";
constexpr std::array shell_edges{0.1, 0.15, 0.2, 0.22};
constexpr std::array shell_densities{4e-4, 8e-4, 2e-4};

/// 60 degrees by 30 across ra = 0, whose eastern half is 40% complete.
Footprint two_halves() {
  return call<Footprint>("veto", "{}",
                         {{"footprint", footprint_of(R"({"ra": [330, 30], "dec": [0, 30]})")},
                          {"region", footprint_of(R"({"ra": [0, 90], "completeness": 0.6})")}});
}

/// Expects `scale` × n(z) × completeness in each shell, half and band of `two_halves`, within Poisson's
/// noise.
void expect_selection(const Catalog& catalog, double scale) {
  std::array<double, 24> counts{};
  const auto [x, y, z] = catalog.positions();
  for (std::size_t i = 0; i < catalog.size(); ++i) {
    const double r = std::hypot(x[i], y[i], z[i]);
    ASSERT_TRUE(z[i] >= 0 && z[i] < r / 2 && std::abs(y[i]) * std::sqrt(3) < x[i] && r >= eds_distance(0.1));
    std::size_t shell = 0;
    while (r >= eds_distance(shell_edges.at(shell + 1))) ++shell;
    const bool outer = 2 * r * r * r > std::pow(eds_distance(shell_edges[shell]), 3) +
                                           std::pow(eds_distance(shell_edges[shell + 1]), 3);
    ++counts[8 * shell + (y[i] > 0 ? 4 : 0) + (z[i] > r / 4 ? 2 : 0) + (outer ? 1 : 0)];
  }
  for (std::size_t cell = 0; cell < 24; ++cell) {
    const std::size_t shell = cell / 8;
    const double cubes =
        std::pow(eds_distance(shell_edges[shell + 1]), 3) - std::pow(eds_distance(shell_edges[shell]), 3);
    const double expected =
        scale * shell_densities[shell] * (cell % 8 < 4 ? 1 : 0.4) * M_PI / 6 / 4 * cubes / 6;
    EXPECT_NEAR(counts[cell], expected, 4 * std::sqrt(expected)) << cell;
  }
}

TEST(Footprint, AreasFollowTheGeometryOfTheSphere) {
  EXPECT_NEAR(footprint_of("{}").area, 4 * M_PI, 1e-12);
  EXPECT_NEAR(two_halves().area, 0.7 * M_PI / 6, 1e-5);
  EXPECT_NEAR(call<Footprint>("footprint", R"({"dec": [-90, 0], "completeness": 0.5})",
                              {{"within", footprint_of(R"({"ra": [-45, 45]})")}})
                  .area,
              M_PI / 4, 1e-5);
  EXPECT_REFUSED(footprint_of(R"({"ra": [10, 10]})"), "must span");
  EXPECT_REFUSED(footprint_of(R"({"dec": [10, -10]})"), "must rise");
  EXPECT_REFUSED(call<Footprint>("veto", "{}", {{"footprint", two_halves()}, {"region", footprint_of("{}")}}),
                 "nothing is left");
}

TEST(Veto, CirclesOfTheirOwnRadiiLoseTheirCapsAndNothingElse) {
  Catalog stars = sky_catalog({{359, 10, 0}, {100, 89, 0}, {200, -40, 0}});
  stars.set("veto_radius", std::vector{3.0, 10.0, 0.5});
  const auto vetoed = call<Footprint>("veto", "{}", {{"footprint", footprint_of("{}")}, {"circles", stars}});
  double caps = 0;
  for (const double radius : stars.reals("veto_radius"))
    caps += 2 * M_PI * (1 - std::cos(radius * M_PI / 180));
  EXPECT_NEAR(4 * M_PI - vetoed.area, caps, 0.005 * caps);
  for (const models::SkyPoint lost : {models::SkyPoint{1, 10}, {280, 81.1}, {200, -40.49}})
    EXPECT_EQ(vetoed.completeness(lost), 0);
  for (const models::SkyPoint kept : {models::SkyPoint{2.1, 10}, {280, 80.9}, {200, -40.51}})
    EXPECT_EQ(vetoed.completeness(kept), 1);
}

TEST(SurveyRandoms, FollowCompletenessAndNzAndDependOnTheSeedAlone) {
  const Survey survey = survey_of(two_halves(), three_shells);
  double objects = 0;
  for (std::size_t i = 0; i < 3; ++i) objects += shell_densities[i] * survey.shell_volume(i);
  const Catalog randoms = randoms_of(survey, 50000);
  expect_selection(randoms, 50000 / objects);
  for (const int threads : {1, 7}) {
    with_threads(threads, [&] {
      EXPECT_TRUE(std::ranges::equal(randoms_of(survey, 20000).reals("x"), randoms.reals("x").first(20000)));
    });
  }
}

TEST(Observe, ThinsAUniformConeToTheShapeOrToTheDensityOfNz) {
  Catalog box = uniform_catalog(128000, cube(400), 1);  // 2e-3 (h/Mpc)³
  box.cosmology = einstein_de_sitter;
  const Survey survey = survey_of(two_halves(), three_shells);
  const auto cone = call<Catalog>("light_cone", "{}", {{"catalog", box}, {"survey", survey}});
  const auto observe = [&](std::string_view selection, const Survey& by) {
    return call_node("observe", fmt::format(R"({{"selection": "{}"}})", selection),
                     {{"catalog", cone}, {"survey", by}});
  };
  const auto relative = observe("relative", survey).value.as<Catalog>();
  const auto absolute = observe("absolute", survey).value.as<Catalog>();
  expect_selection(relative, 2.5);
  expect_selection(absolute, 1);
  EXPECT_TRUE(std::ranges::includes(std::set(relative.ids().begin(), relative.ids().end()),
                                    std::set(absolute.ids().begin(), absolute.ids().end())));
  const double volume = M_PI / 6 * (std::pow(eds_distance(0.22), 3) - std::pow(eds_distance(0.1), 3)) / 3;
  EXPECT_NEAR(observe("cut", survey).value.as<Catalog>().size(), 2e-3 * volume, 4 * std::sqrt(2e-3 * volume));
  EXPECT_THAT(
      observe("absolute", survey_of(two_halves(), R"("redshift": [0.1, 0.2], "density": 3e-3)")).messages,
      ElementsAre(HasSubstr("from z = 0.1 to 0.2 the catalogue has fewer")));
  EXPECT_REFUSED(observe("absolute", survey_of(two_halves(), R"("redshift": [0.1, 0.2])")),
                 "needs the survey's n(z)");

  const auto measured =
      call<Survey>("survey", R"({"cosmology": {"Omega_m": 1}, "redshift": [0.1, 0.15, 0.2, 0.22]})",
                   {{"footprint", two_halves()}, {"catalog", absolute}});
  EXPECT_THAT(measured.shells.densities, testing::Pointwise(DoubleNear(4e-5), shell_densities));
  const auto summary =
      call<Summary>("survey_density", "{}",
                    {{"statistic", Summary{.statistic = "any"}}, {"catalog", absolute}, {"survey", survey}});
  EXPECT_NEAR(*summary.volume / volume, 0.7, 1e-4);
  EXPECT_DOUBLE_EQ(*summary.number_density * *summary.volume, absolute.size());
}

TEST(Observe, PlacesObjectsWithTheSurveysCosmologyAndFkpWeighsThem) {
  const Survey survey = survey_of(footprint_of("{}"), three_shells);
  Catalog sky =
      call<Catalog>("to_cartesian", R"({"cosmology": {"Omega_m": 0.3}})",
                    {{"catalog", sky_catalog({{0, 0, 0.1}, {0, 0, 0.22}, {0, 0, 0.16}, {0, 0, -0.0}})}});
  sky.set("weight", std::vector{1.0, 1.0, 3.0, 1.0});
  const auto seen =
      call<Catalog>("observe", R"({"selection": "cut"})", {{"catalog", sky}, {"survey", survey}});
  EXPECT_THAT(seen.reals("x"),
              ElementsAre(DoubleNear(eds_distance(0.1), 1e-6), DoubleNear(eds_distance(0.16), 1e-6)));
  const auto weighted = call<Catalog>("fkp_weights", "{}", {{"catalog", seen}, {"survey", survey}});
  EXPECT_THAT(weighted.reals("weight"), ElementsAre(DoubleNear(0.2, 1e-15), DoubleNear(3.0 / 9, 1e-15)));
  EXPECT_REFUSED(call<Catalog>("fkp_weights", "{}", {{"catalog", sky}, {"survey", survey}}), "row 2");
}

TEST(Survey, ReadsNzInTheFormsThatSurveysPublish) {
  const Scratch scratch;
  const auto read = [&](std::string_view text, std::string_view more = "") {
    return survey_of(footprint_of("{}"),
                     fmt::format(R"({} "path": "{}")", more, scratch.write("nz.txt", text)))
        .shells;
  };
  for (const char* text :
       {"0.15 1e-4\n0.25 3e-4\n", "0.1 0.2 1e-4\n0.2 0.3 3e-4\n", "NBAR,Z\n1e-4,0.15\n3e-4,0.25\n",
        "#area is 10 square degrees\n#zmid zlow zhigh n(z) Nbin\n0.15 0.1 0.2 1e-4 7\n0.25 0.2 0.3 3e-4 "
        "9\n"}) {
    EXPECT_THAT(read(text).edges, testing::Pointwise(DoubleNear(1e-12), {0.1, 0.2, 0.3})) << text;
    EXPECT_THAT(read(text).densities, ElementsAre(1e-4, 3e-4));
    EXPECT_THAT(read(text, R"("redshift": [0.2, 0.27],)").densities, ElementsAre(3e-4));
  }
  EXPECT_REFUSED(read("0.15 1e-4\n0.25 4000\n"), "line 2: n(z) is 4000");
  EXPECT_REFUSED(read("0.1 0.2 1e-4\n0.25 0.3 3e-4\n"), "line 2: each shell must start");
  EXPECT_REFUSED(read("0.15 1e-4\n0.25 3e-4\n", R"("redshift": [0.2, 0.4],)"), "known from 0.1 to 0.3");
  EXPECT_REFUSED(survey_of(footprint_of("{}"), R"("redshift": [0, 1, 2], "density": 1e-4)"),
                 "makes 2 shells");
}

/// A FITS table of 4-byte columns, E or J, laid out as the standard says.
std::string fits_table(std::vector<std::string> cards, std::string_view formats,
                       const std::vector<float>& cells) {
  const auto header = [](const std::vector<std::string>& lines) {
    std::string text;
    for (const std::string& line : lines) {
      const std::string key = line.substr(0, line.find('=')), value = line.substr(key.size() + 1);
      text += fmt::format(
          "{:<80}", fmt::format("{:<8}= {}", key, value[0] == '\'' ? value : fmt::format("{:>20}", value)));
    }
    return fmt::format("{:<2880}", text + "END");
  };
  const std::size_t width = formats.size();
  cards.insert(cards.begin(),
               {"XTENSION='BINTABLE'", "BITPIX=8", "NAXIS=2", fmt::format("NAXIS1={}", 4 * width),
                fmt::format("NAXIS2={}", cells.size() / width), "PCOUNT=0", "GCOUNT=1",
                fmt::format("TFIELDS={}", width)});
  for (std::size_t i = 0; i < width; ++i) {
    cards.push_back(fmt::format("TTYPE{0}='MAP{0}'", i + 1));
    cards.push_back(fmt::format("TFORM{}='1{}'", i + 1, formats[i]));
  }
  std::string data(2880, '\0');
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto bits = formats[i % width] == 'J' ? static_cast<std::uint32_t>(cells[i])
                                                : std::bit_cast<std::uint32_t>(cells[i]);
    for (std::size_t byte = 0; byte < 4; ++byte)
      data[4 * i + byte] = static_cast<char>(bits >> (24 - 8 * byte));
  }
  return header({"SIMPLE=T", "BITPIX=8", "NAXIS=0", "EXTEND=T"}) + header(cards) + data;
}

TEST(HealpixFootprint, RingNestedAndPartialMapsGiveTheSameBasePixel) {
  const Scratch scratch;
  const auto read = [&](const std::string& bytes) {
    return call<Footprint>("healpix_footprint",
                           fmt::format(R"({{"path": "{}"}})", scratch.write("mask.fits", bytes)));
  };
  // Base pixel 4 is the diamond around (0, 0) with corners at ra = ±45 and sin dec = ±2/3 (Górski et al.
  // 2005).
  std::vector<float> ring(12, -1.6375e30F), nested(48);
  ring[4] = 0.5;
  std::fill_n(nested.begin() + 16, 4, 0.5);
  const std::string plain = fits_table({"ORDERING='RING'", "NSIDE=1", "COORDSYS='C'"}, "E", ring);
  if (refusal([&] { read(plain); }).find("libhealpix") != std::string::npos)
    GTEST_SKIP() << "built without HEALPix";

  for (const std::string& bytes : {plain, fits_table({"ORDERING='NESTED'", "NSIDE=2"}, "E", nested),
                                   fits_table({"ORDERING='RING'", "NSIDE=2", "INDXSCHM='EXPLICIT'"}, "JE",
                                              {12, 0.5, 20, 0.5, 27, 0.5, 28, 0.5})}) {
    const Footprint mask = read(bytes);
    EXPECT_NEAR(mask.area, M_PI / 6, 1e-12);
    for (double ra = -179.7; ra < 180; ra += 3) {
      for (double dec = -88.9; dec < 90; dec += 3) {
        const bool inside = std::abs(ra) / 45 + 1.5 * std::abs(std::sin(dec * M_PI / 180)) < 1;
        ASSERT_EQ(mask.completeness({ra, dec}), inside ? 0.5 : 0) << ra << " " << dec;
      }
    }
  }
  EXPECT_REFUSED(read(plain.substr(0, 2 * 2880 + 20)), "cut short");
  EXPECT_REFUSED(read("ra dec\n1 2\n"), "not a FITS file");
  EXPECT_REFUSED(read(fits_table({"ORDERING='RING'", "NSIDE=1", "COORDSYS='G'"}, "E", ring)), "equatorial");
  EXPECT_REFUSED(read(fits_table({"NSIDE=1"}, "E", ring)), "ORDERING");
  EXPECT_REFUSED(read(fits_table({"ORDERING='RING'", "NSIDE=2"}, "E", ring)), "12 values for 48 pixels");
  EXPECT_REFUSED(read(fits_table({"ORDERING='RING'", "NSIDE=1"}, "EE", std::vector(24, 1.0F))),
                 R"("MAP1", "MAP2")");
  EXPECT_REFUSED(read(fits_table({"ORDERING='RING'", "NSIDE=1"}, "E", std::vector(12, 80.0F))),
                 "pixel 0 holds 80");
}

}  // namespace
}  // namespace cosmoloom::test
