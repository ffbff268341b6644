// What the galaxies take from their halos, and the halos that are not there.

#include <cosmoloom/occupation.hpp>
#include <cosmoloom/samples.hpp>

#include "graph/call.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <sstream>

namespace cosmoloom {
namespace {

Catalog halos_of(std::vector<double> masses) {
  Catalog halos = test::uniform_catalog(masses.size(), test::cube(100), 1);
  halos.set("mass", std::move(masses));
  halos.redshift = 0;
  halos.cosmology = Cosmology{.Omega_m = 0.3};
  return halos;
}

/// With N(> M) in proportion to 1 / M from 1e12 Msun/h up.
std::vector<double> power_law_masses(std::size_t count) {
  std::vector<double> masses(count);
  for (std::size_t i = 0; i < count; ++i) masses[i] = 1e12 * count / (i + 0.5);
  return masses;
}

/// The percentage in the warning; 0 if there is none.
int percent_missing(const Catalog& halos, double logM_cut, double sigma = 0) {
  const auto options = fmt::format(R"({{"logM_cut": {}, "sigma": {}, "logM1": 25}})", logM_cut, sigma);
  for (const std::string& message : call_node("hod", options, {{"halos", halos}}).messages) {
    if (message.starts_with("warning")) return std::stoi(message.substr(message.find("about") + 6));
  }
  return 0;
}

TEST(Hosts, SatellitesFillTheRadiusOfTheMassDefinition) {
  // Over the critical density; the virial one is from Bryan & Norman 1998, and c from Duffy et al. 2008.
  struct Case {
    std::optional<MassDefinition> definition;
    double overdensity, concentration;
  };
  using enum MassDefinition;
  for (const auto [definition, overdensity, c] :
       {Case{{}, 60, 7.386}, Case{fof, 60, 7.386}, Case{m200c, 200, 4.111}, Case{vir, 101.14, 5.718},
        Case{m500c, 500, 2.604}}) {
    Catalog halos = halos_of({1e14});
    for (const char* axis : {"x", "y", "z"}) halos.set(axis, std::vector{50.0});
    halos.mass_definition = definition;
    const CallResult result = call_node("hod", R"({"logM_cut": 12, "logM1": 9.7})", {{"halos", halos}});
    const auto& galaxies = result.value.as<Catalog>();
    const auto [x, y, z] = galaxies.positions();
    const double radius = std::cbrt(3e14 / (4 * std::numbers::pi * overdensity * 2.77536627e11));
    double farthest = 0, inner = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double r = std::hypot(x[i] - 50, y[i] - 50, z[i] - 50);
      farthest = std::max(farthest, r);
      inner += r < radius / c ? 1 : 0;
    }
    EXPECT_NEAR(farthest / radius, 1, 2e-3) << overdensity;
    EXPECT_NEAR(inner / x.size(), (std::log(2) - 0.5) / (std::log(1 + c) - c / (1 + c)), 0.012)
        << overdensity;
    EXPECT_EQ(galaxies.mass_definition, definition);
    EXPECT_THAT(result.messages,
                testing::Contains(test::HasSubstr("mass_definition")).Times(definition ? 0 : 1));
  }
}

TEST(Hosts, GalaxiesCarryTheColumnsThatAreAskedFor) {
  Catalog halos = halos_of(power_law_masses(5000)),
          particles = test::uniform_catalog(5000, test::cube(100), 2);
  particles.set("halo_id", std::vector(halos.ids().begin(), halos.ids().end()));
  halos.set("number", std::vector(halos.ids().begin(), halos.ids().end()));
  for (const char* sampling : {"poisson", "binomial"}) {
    const auto galaxies = call<Catalog>(
        "hod",
        fmt::format(
            R"({{"logM_cut": 12.8, "logM1": 13.5, "sampling": "{}", "host_columns": ["mass", "number"]}})",
            sampling),
        {{"halos", halos}, {"particles", particles}});
    EXPECT_TRUE(std::ranges::equal(galaxies.integers("halo_number"), galaxies.integers("halo_id")));
    EXPECT_TRUE(std::ranges::equal(galaxies.reals("halo_mass"), galaxies.integers("halo_id"), {}, {},
                                   [&](std::int64_t id) { return halos.reals("mass")[id]; }));
  }
  EXPECT_REFUSED(
      call_node("hod", R"({"logM_cut": 13, "logM1": 14, "host_columns": "spin"})", {{"halos", halos}}),
      "no column \"spin\"");
}

TEST(Hosts, Zheng07ShiftsItsThreeMassesByTheRanks) {
  const auto occupation = call<Occupation>("zheng07_occupation", R"({"logMmin": 12.5, "sigma_logM": 0.4,
      "logM0": 12.2, "logM1": 13.5, "alpha": 1.2, "Acent": 0.4, "Asat": -0.2, "Bcent": 0.5, "Bsat": 1})");
  ASSERT_THAT(occupation.properties, testing::ElementsAre("concentration_rank", "environment_rank"));
  const std::array ranks{0.5, -0.2};
  EXPECT_NEAR(occupation.centrals({1e13, ranks}), (1 + std::erf((13 - 12.6) / 0.4)) / 2, 1e-12);
  EXPECT_NEAR(occupation.satellites({1e13, ranks}, ""),
              std::pow((1e13 - std::pow(10, 12.3)) / std::pow(10, 13.2), 1.2), 1e-12);
}

TEST(MissingHalos, TheFractionFollowsTheMassFunction) {
  const Catalog halos = halos_of(power_law_masses(20000));
  EXPECT_NEAR(percent_missing(halos, 11.8), 100 * (1 - std::pow(10, -0.2)), 1);
  EXPECT_EQ(percent_missing(halos, 12), 0);
  EXPECT_EQ(percent_missing(halos, 13, 0.3), 0);
  // With the cut at the catalogue's end, and s = σ ln 10, all are exp(s²/2) and those present 1/2 + exp(s²/2)
  // F(-s).
  const double s = 0.3 * std::numbers::ln10;
  EXPECT_NEAR(percent_missing(halos, 12, 0.3),
              100 * (1 - std::exp(-s * s / 2) / 2 - std::erfc(s / std::numbers::sqrt2) / 2), 1.5);
}

TEST(MissingHalos, ParticleCountsStraysAndThinningDoNotMislead) {
  const double expected = 100 * (1 - std::pow(10, -0.2));
  std::vector<double> masses = power_law_masses(20000);
  constexpr double particle = 1e12 / 9.5;  // The lightest halo has ten
  for (double& mass : masses) mass = std::round(mass / particle) * particle;
  EXPECT_NEAR(percent_missing(halos_of(masses), 11.8), expected, 2);
  EXPECT_EQ(percent_missing(halos_of(masses), 12), 0);
  masses.insert(masses.end(), {1e10, 2e11, 5e11});
  EXPECT_NEAR(percent_missing(halos_of(masses), 11.8), expected, 2);

  std::vector<double> kept, multiplicities;
  for (std::size_t i = 0; const double mass : power_law_masses(20000)) {
    const std::size_t stands_for = mass < 1.5e12 ? 10 : 1;
    if (i++ % stands_for != 0) continue;
    kept.push_back(mass);
    multiplicities.push_back(stands_for);
  }
  Catalog thinned = halos_of(kept);
  thinned.set("multiplicity", std::move(multiplicities));
  // The draw gives a halo one central at most, so this is seen in a rare tracer.
  const auto rare =
      call_node("hod", R"({"logM_cut": 11.8, "sigma": 0, "logM1": 25, "ic": 0.1})", {{"halos", thinned}});
  EXPECT_THAT(rare.messages, testing::Contains(testing::ContainsRegex("about 3[5-9]%")));

  EXPECT_EQ(percent_missing(halos_of(power_law_masses(20)), 11.8), 0);
  EXPECT_EQ(percent_missing(halos_of(std::vector(1000, 1e12)), 11.8), 0);
}

TEST(MissingHalos, AFitSpeaksOfItsFiducialAndItsBestPointAlone) {
  const test::Scratch scratch;
  std::string table = "x,y,z,mass\n";
  const Catalog halos = halos_of(power_law_masses(400));
  const auto [x, y, z] = halos.positions();
  for (std::size_t i = 0; i < x.size(); ++i)
    table += fmt::format("{},{},{},{}\n", x[i], y[i], z[i], halos.reals("mass")[i]);
  const std::string path = scratch.write("halos.csv", table);
  const auto warnings = [&](std::string_view value, double truth) {
    test::Pipeline pipeline(fmt::format(
        R"({{"parameters": {{"cut": {{{} "prior": [11, 13]}}}}, "outputs": "fit", "nodes": {{
        "halos": {{"type": "read_catalog", "path": "{}", "box": 100, "redshift": 0, "cosmology": {{"Omega_m": 0.3}}}},
        "galaxies": {{"type": "hod", "halos": "@halos", "logM_cut": "$cut", "sigma": 0.1, "logM1": 25}},
        "likelihood": {{"type": "toy_peak", "catalog": "@galaxies", "x": "$cut", "at": {}}},
        "fit": {{"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 20, "r_hat": 1.5}}}}}})",
        value, path, truth));
    pipeline.get<Samples>("fit");
    std::vector<std::string> lines;
    std::istringstream messages(pipeline.messages());
    for (std::string line; std::getline(messages, line);) {
      if (line.find("are missing") != std::string::npos) lines.push_back(line);
    }
    return lines;
  };
  EXPECT_THAT(warnings("", 12.6), testing::IsEmpty());
  EXPECT_THAT(warnings(R"("value": 12.6,)", 11.8), testing::ElementsAre(test::HasSubstr("at the best fit")));
  EXPECT_THAT(warnings(R"("value": 11.8,)", 12.6), testing::ElementsAre(test::HasSubstr("at the fiducial")));
}

}  // namespace
}  // namespace cosmoloom
