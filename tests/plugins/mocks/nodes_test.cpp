#include "graph/call.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/linear_spectrum.hpp>
#include <cosmoloom/summary.hpp>

#include <algorithm>
#include <cmath>

// The nodes from a cosmology to galaxies in redshift space, as a pipeline calls them.

namespace cosmoloom {
namespace {

using test::HasSubstr;
using testing::DoubleNear;
using testing::ElementsAre;

const Cosmology standard{.Omega_m = 0.3, .h = 0.7, .Omega_b = 0.05, .n_s = 0.96, .sigma8 = 0.8};

LinearSpectrum standard_spectrum(std::string_view options = "{}") {
  return call<LinearSpectrum>("linear_spectrum", options, {{"cosmology", standard}});
}

Catalog small_box(std::vector<NamedValue> inputs = {{"cosmology", standard}}) {
  return call<Catalog>("mock_halos", R"({"box": 100, "redshift": 0.5, "min_mass": 2e12})", inputs);
}

TEST(CosmologyNode, TakesEveryParameterThatTheOptionTakes) {
  const Cosmology full{0.31, 0.7, 0.05, 0.96, 0.8, 0.01, -0.9, 0.1, 2.7, 3.046, 0.06};
  constexpr auto json =
      R"({"Omega_m": 0.31, "h": 0.7, "Omega_b": 0.05, "n_s": 0.96, "sigma8": 0.8, "Omega_k": 0.01,
                            "w0": -0.9, "wa": 0.1, "T_cmb": 2.7, "N_eff": 3.046, "m_nu": 0.06})";
  EXPECT_EQ(call<Cosmology>("cosmology", json), full);
  const CallResult spectrum = call_node("linear_spectrum", fmt::format(R"({{"cosmology": {}}})", json));
  EXPECT_EQ(spectrum.value.as<LinearSpectrum>().cosmology, full);
  EXPECT_THAT(spectrum.messages, ElementsAre(HasSubstr("massive neutrinos")));
  EXPECT_EQ(call<Cosmology>("cosmology", R"({"Omega_m": 0.3})"), Cosmology{.Omega_m = 0.3});
  EXPECT_REFUSED(call_node("cosmology", R"({"Omega_m": 0.3, "Omega_b": 0.4})"), "more than Omega_m");
}

TEST(BackgroundNode, TabulatesEinsteinDeSitter) {
  const auto table = call<Summary>("background", R"({"cosmology": {"Omega_m": 1}, "redshift": [0, 3]})");
  const double d = 2997.92458;
  EXPECT_THAT(table.values,
              testing::Pointwise(DoubleNear(1e-7), std::vector<double>{0, 0, 0, 0, 100, 1, 1, d, d, d / 4,
                                                                       d * 4, 800, 0.25, 1}));
  EXPECT_EQ(table.axis("quantity").labels[4], "hubble");
}

TEST(SigmaMassNode, GivesSigma8AtTheMassWithin8Mpc) {
  const std::string mass = fmt::format(R"("mass": [{}])", 4 * M_PI / 3 * 512 * 0.3 * 2.77536627e11);
  const LinearSpectrum spectrum = standard_spectrum(R"({"redshift": 1, "formula": "no_wiggles"})");
  const auto sigma = [&](std::string_view more) {
    return call<Summary>("sigma_mass", fmt::format("{{{}{}}}", mass, more), {{"spectrum", spectrum}}).values;
  };
  EXPECT_THAT(sigma(R"(, "redshift": 0)"), ElementsAre(DoubleNear(0.8, 1e-9)));
  // D(1) / D(0) from the Core Cosmology Library's benchmark.
  EXPECT_THAT(sigma(""), ElementsAre(DoubleNear(0.8 * 0.4765851 / 0.7789810, 1e-5)));
}

TEST(ReadSpectrumNode, WarnsOfAnotherSigma8OrRescalesToIt) {
  const test::Scratch scratch;
  const LinearSpectrum spectrum = standard_spectrum(R"({"redshift": 1})");
  std::string text = "# Matter power spectrum P(k) at redshift z=1\n";
  for (std::size_t i = 0; i < spectrum.k().size(); i += 4)
    text += fmt::format("{} 0 {}\n", spectrum.k()[i], 4 * spectrum.power()[i]);
  const std::string options = fmt::format(R"({{"path": "{}", "column": 2)", scratch.write("pk.dat", text));

  EXPECT_FALSE(call<LinearSpectrum>("read_spectrum", options + "}").cosmology);
  EXPECT_THAT(call_node("read_spectrum", options + "}", {{"cosmology", standard}}).messages,
              ElementsAre(HasSubstr("sigma8 = 1.6000")));
  const auto rescaled =
      call<LinearSpectrum>("read_spectrum", options + R"(, "rescale": true})", {{"cosmology", standard}});
  EXPECT_NEAR(rescaled(0.1) / spectrum(0.1), 1, 1e-5);
  EXPECT_REFUSED(call_node("read_spectrum", options + R"(, "rescale": true, "cosmology": {"Omega_m": 0.3}})"),
                 "needs \"sigma8\"");
}

TEST(MockHalosNode, GrowsAGivenSpectrumToItsRedshift) {
  const Catalog halos = small_box();
  EXPECT_EQ(halos.redshift, 0.5);
  EXPECT_EQ(halos.cosmology, standard);
  LinearSpectrum early = standard_spectrum(R"({"redshift": 3})");
  EXPECT_REFUSED(small_box({{"cosmology", Cosmology{.Omega_m = 0.25}}, {"spectrum", early}}),
                 "is not that of the spectrum");
  early.cosmology.reset();
  const Catalog grown = small_box({{"cosmology", Cosmology{.Omega_m = 0.3}}, {"spectrum", early}});
  ASSERT_GT(halos.size(), 1000U);
  EXPECT_THAT(grown.reals("mass"),
              testing::Pointwise(DoubleNear(1e7),
                                 std::vector(halos.reals("mass").begin(), halos.reals("mass").end())));
  EXPECT_REFUSED(small_box({{"cosmology", Cosmology{.Omega_m = 0.3}}}), "needs \"h\"");
}

TEST(MockHalosNode, LabelsAndSizesHalosByTheirMassDefinition) {
  EXPECT_EQ(small_box().mass_definition, MassDefinition::m200m);
  const auto halos = call<Catalog>("mock_halos", R"({"box": 60, "redshift": 1, "mass_definition": "500c"})",
                                   {{"cosmology", standard}});
  EXPECT_EQ(halos.mass_definition, MassDefinition::m500c);
  // The critical density at z = 1 is 3.1 times today's, and a comoving volume is 8 physical ones.
  const double volume = 4 * M_PI / 3 * std::pow(halos.reals("radius")[0], 3) / 8;
  EXPECT_NEAR(halos.reals("mass")[0] / volume / (3.1 * 2.77536627e11), 500, 1e-3);
}

TEST(HodNode, PassesItsOptionsOnAndSaysWhatItDerived) {
  const Catalog halos = small_box();
  const CallResult result = call_node(
      "hod",
      R"({"logM_cut": 12.6, "logM1": 13, "sigma": 0.2, "alpha": 0.8, "kappa": 1.5, "alpha_s": 0, "ic": 0.7})",
      {{"halos", halos}});
  EXPECT_THAT(result.messages, testing::Contains(HasSubstr("sigma_v")));
  double centrals = 0, satellites = 0;
  for (const double mass : halos.reals("mass")) {
    const double mean = 0.35 * std::erfc((12.6 - std::log10(mass)) / (std::sqrt(2) * 0.2));
    centrals += mean;
    satellites += mean * std::pow(std::max(mass - 1.5 * std::pow(10, 12.6), 0.0) / 1e13, 0.8);
  }
  const auto& galaxies = result.value.as<Catalog>();
  EXPECT_NEAR(std::ranges::count(galaxies.integers("is_central"), 1), centrals, 3 * std::sqrt(centrals));
  EXPECT_NEAR(std::ranges::count(galaxies.integers("is_central"), 0), satellites, 4 * std::sqrt(satellites));
  // With no velocity bias for centrals and none left to satellites, each galaxy moves as its halo does.
  for (std::size_t i = 0; i < galaxies.size(); i += 10) {
    const auto host = std::ranges::find(halos.ids(), galaxies.integers("halo_id")[i]) - halos.ids().begin();
    ASSERT_EQ(galaxies.reals("vz")[i], halos.reals("vz")[host]);
  }
}

TEST(RedshiftSpaceNode, LooksAlongZUnlessToldOtherwise) {
  const Catalog halos = small_box();
  for (const auto& [options, axis] : {std::pair("{}", 2), {R"({"los": "x"})", 0}}) {
    const auto shifted = call<Catalog>("redshift_space", options, {{"catalog", halos}});
    const double shift = halos.velocities()[axis][0] * 1.5 / (100 * std::sqrt(0.3 * 3.375 + 0.7));
    EXPECT_NEAR(std::remainder(shifted.positions()[axis][0] - halos.positions()[axis][0], 100), shift, 1e-12);
    EXPECT_EQ(shifted.reals("y")[0], halos.reals("y")[0]);
  }
}

}  // namespace
}  // namespace cosmoloom
