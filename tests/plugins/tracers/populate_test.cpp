#include <cosmoloom/occupation.hpp>

#include "graph/call.hpp"
#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <set>

namespace cosmoloom {
namespace {

std::vector<double> evenly_random(std::size_t size, double low, double high, unsigned seed) {
  std::mt19937 generator(seed);
  std::vector<double> values(size);
  for (double& value : values) value = std::uniform_real_distribution(low, high)(generator);
  return values;
}

/// Halos whose id is their row and whose log mass rises evenly, with random ranks and redshifts.
Catalog ranked_halos(std::size_t size, double log_lightest, double log_heaviest) {
  Catalog halos = test::uniform_catalog(size, test::cube(100), 1);
  std::vector<double> masses(size);
  for (std::size_t i = 0; i < size; ++i)
    masses[i] = std::pow(10, std::lerp(log_lightest, log_heaviest, (i + 0.5) / size));
  halos.set("mass", std::move(masses));
  unsigned seed = 2;
  for (const char* name : {"concentration_rank", "environment_rank", "shear_rank"})
    halos.set(name, evenly_random(size, -0.5, 0.5, seed++));
  halos.set("redshift", evenly_random(size, 0.4, 1.4, seed));
  halos.redshift = 1;
  halos.cosmology = Cosmology{.Omega_m = 0.3};
  return halos;
}

/// `each` particles a halo, the n-th of them n / 64 Mpc/h from the centre.
Catalog particles_around(const Catalog& halos, std::size_t each) {
  std::vector<std::array<double, 3>> positions;
  std::vector<std::int64_t> hosts;
  const auto [x, y, z] = halos.positions();
  for (std::size_t i = 0; i < halos.size() * each; ++i) {
    const std::size_t halo = i / each;
    positions.push_back({wrap(x[halo] + static_cast<double>(i % each + 1) / 64, 100), y[halo], z[halo]});
    hosts.push_back(halos.ids()[halo]);
  }
  Catalog particles = test::catalog_of(positions, halos.box);
  particles.set("halo_id", std::move(hosts));
  return particles;
}

Catalog populated(const Catalog& halos, const std::vector<Occupation>& tracers, std::string_view options = "",
                  const Catalog* particles = nullptr) {
  std::vector<NamedValue> inputs{{"halos", halos}};
  if (particles != nullptr) inputs.emplace_back("particles", *particles);
  std::string names;
  for (std::size_t i = 0; i < tracers.size(); ++i) {
    inputs.emplace_back(fmt::format("t{}", i), tracers[i]);
    names += fmt::format("{}\"@t{}\"", i > 0 ? "," : "", i);
  }
  return call<Catalog>("populate", fmt::format(R"({{{} "tracers": [{}]}})", options, names), inputs);
}

bool same_galaxies(const Catalog& a, const Catalog& b) {
  return std::ranges::equal(a.ids(), b.ids()) && std::ranges::equal(a.reals("x"), b.reals("x")) &&
         std::ranges::equal(a.integers("tracer"), b.integers("tracer"));
}

std::vector<Occupation> three_tracers() {
  return {call<Occupation>("lrg_occupation", R"({"logM_cut": 12.8, "logM1": 13.5, "sigma": 0.4, "alpha": 1.1,
              "kappa": 0.6, "ic": 0.5, "Acent": -0.4, "Asat": 0.3, "Bcent": 0.25, "Bsat": -0.5})"),
          call<Occupation>("elg_occupation", R"({"logM_cut": 12.2, "logM1": 13.6, "alpha": 0.9, "A_s": 0.8,
              "ic": 0.8, "Ccent": 0.5, "Csat": 0.7, "logM1_EE": 13, "alpha_EE": 0.7, "logM1_EL": 13.9})"),
          call<Occupation>("qso_occupation", R"({"logM_cut": 12.2, "logM1": 13.5, "ic": 0.2,
              "logM_cut_pr": 2, "logM1_pr": -3, "z_pivot": 0.5})")};
}

/// The published formulas for `three_tracers`, given the tracer of the halo's central.
std::array<MeanOccupation, 3> three_means(const Catalog& halos, std::size_t row, std::int64_t central) {
  const double mass = halos.reals("mass")[row], log_mass = std::log10(mass);
  const double c = halos.reals("concentration_rank")[row], e = halos.reals("environment_rank")[row];
  const double shear = halos.reals("shear_rank")[row], d = 1 / (1 + halos.reals("redshift")[row]) - 1 / 1.5;
  const auto law = [&](double kappa, double cut, double m1, double alpha) {
    return std::pow(std::max(mass - kappa * std::pow(10, cut), 0.0) / std::pow(10, m1), alpha);
  };
  const double lrg_cut = 12.8 - 0.4 * c + 0.25 * e, elg_cut = 12.2 + 0.5 * shear, qso_cut = 12.2 + 2 * d;
  const double lrg = 0.5 * gsl_cdf_gaussian_P(log_mass - lrg_cut, 0.4);
  const double elg_m1 = central == 0 ? 13.9 : central == 1 ? 13 : 13.6 + 0.7 * shear;
  return {{{lrg, lrg * law(0.6, lrg_cut, 13.5 + 0.3 * c - 0.5 * e, 1.1)},
           {0.8 * 2 * 0.32 * gsl_ran_gaussian_pdf(log_mass - elg_cut, 0.58) *
                gsl_cdf_gaussian_P(4.12 * (log_mass - elg_cut), 0.58),
            0.8 * 0.8 * law(1, elg_cut, elg_m1, central == 1 ? 0.7 : 0.9)},
           {0.2 * gsl_cdf_gaussian_P(log_mass - qso_cut, 0.56), 0.2 * law(1, qso_cut, 13.5 - 3 * d, 0.4)}}};
}

TEST(Populate, MeanOccupationsOfThreeTracersFollowTheFormulasInEveryCornerOfTheRanks) {
  const Catalog halos = ranked_halos(60000, 11.8, 13.9), particles = particles_around(halos, 12);
  for (const char* options : {"", R"("sampling": "binomial",)"}) {
    const Catalog galaxies = populated(halos, three_tracers(), options, &particles);
    const auto hosts = galaxies.integers("halo_id"), tracers = galaxies.integers("tracer"),
               is_central = galaxies.integers("is_central");
    std::vector<std::int64_t> central(halos.size(), -1);
    std::vector<std::array<double, 6>> found(halos.size()), expected(halos.size());
    for (std::size_t i = 0; i < galaxies.size(); ++i) {
      ++found[hosts[i]][2 * tracers[i] + is_central[i]];
      if (is_central[i] == 0) continue;
      ASSERT_EQ(std::exchange(central[hosts[i]], tracers[i]), -1);
    }
    for (std::size_t row = 0; row < halos.size(); ++row) {
      const auto [lrg, elg, qso] = three_means(halos, row, central[row]);
      expected[row] = {lrg.satellites, lrg.centrals,   elg.satellites,
                       elg.centrals,   qso.satellites, qso.centrals};
    }
    for (const char* split : {"concentration_rank", "environment_rank", "shear_rank", "redshift"}) {
      const auto values = halos.reals(split);
      std::map<std::array<std::size_t, 3>, std::array<double, 2>> sums;
      for (std::size_t row = 0; row < halos.size(); ++row) {
        for (std::size_t kind = 0; kind < 6; ++kind) {
          auto& sum = sums[{row / 15000, values[row] > (split[0] == 'r' ? 0.9 : 0), kind}];
          sum = {sum[0] + found[row][kind], sum[1] + expected[row][kind]};
        }
      }
      for (const auto& [place, sum] : sums)
        EXPECT_NEAR(sum[0], sum[1], 4.2 * std::sqrt(sum[1]) + 1) << split << testing::PrintToString(place);
    }
    EXPECT_EQ(std::set(galaxies.ids().begin(), galaxies.ids().end()).size(), galaxies.size());
    EXPECT_EQ(std::set(galaxies.reals("x").begin(), galaxies.reals("x").end()).size(), galaxies.size());
  }
}

TEST(Populate, NeitherBoundsNorThreadsChangeAGalaxy) {
  Catalog halos = ranked_halos(8000, 11.5, 14.5);
  halos.set("multiplicity", evenly_random(halos.size(), 1, 1.5, 9));
  const Catalog particles = particles_around(halos, 4);
  std::vector<Occupation> tracers = three_tracers();
  tracers[1].placement.s = -0.6;
  std::vector<Occupation> unbounded = tracers;
  for (Occupation& tracer : unbounded) tracer.bounds = nullptr;
  for (const char* options : {"", R"("sampling": "binomial",)"}) {
    const Catalog expected = populated(halos, unbounded, options, &particles);
    for (const int threads : {1, 2, 7}) {
      with_threads(threads, [&] {
        EXPECT_TRUE(same_galaxies(populated(halos, tracers, options, &particles), expected));
      });
    }
    EXPECT_TRUE(same_galaxies(populated(halos, {tracers[1]}, options, &particles),
                              populated(halos, {unbounded[1]}, options, &particles)));
  }
}

TEST(Populate, Zheng07HasTheMeansThatHalotoolsDocuments) {
  for (const bool modulate : {false, true}) {
    const auto zheng = call<Occupation>(
        "zheng07_occupation",
        fmt::format(R"({{"logMmin": 12.02, "sigma_logM": 0.26, "logM0": 11.38, "logM1": 13.31,
                                               "alpha": 1.06, "modulate_with_cenocc": {}}})",
                    modulate));
    for (const double mass : {2e11, 5e11, 1.2e12, 1e14}) {
      const double centrals = (1 + std::erf((std::log10(mass) - 12.02) / 0.26)) / 2;
      const double law = std::pow(std::max(mass - std::pow(10, 11.38), 0.0) / std::pow(10, 13.31), 1.06);
      EXPECT_NEAR(zheng.centrals({mass}), centrals, 1e-12);
      EXPECT_NEAR(zheng.satellites({mass}, ""), modulate ? centrals * law : law, 1e-12);
    }
  }
}

TEST(Populate, AnOutsidersOccupationCanUseAnyColumn) {
  Catalog halos = ranked_halos(1000, 12, 14);
  halos.set("vmax", evenly_random(1000, 100, 300, 1));
  Occupation fast{.tracer = "fast",
                  .properties = {"vmax"},
                  .centrals = [](const Host& host) { return host.properties[0] > 250 ? 1.0 : 0.0; },
                  .satellites = [](const Host&, std::string_view) { return 0.0; }};
  const Catalog galaxies = populated(halos, {fast});
  EXPECT_EQ(std::ssize(galaxies.ids()),
            std::ranges::count_if(halos.reals("vmax"), [](double v) { return v > 250; }));
  for (const std::int64_t id : galaxies.ids()) EXPECT_GT(halos.reals("vmax")[id], 250);

  fast.satellites = [](const Host&, std::string_view) { return std::nan(""); };
  EXPECT_REFUSED(populated(halos, {fast}), "would have nan fast satellites");
  fast.properties = {"spin"};
  EXPECT_REFUSED(populated(halos, {fast}), "the halos have no column \"spin\"");
}

TEST(Populate, SatellitesChooseParticlesByTheirRankInDistance) {
  const Catalog halos = ranked_halos(40000, 14, 14), particles = particles_around(halos, 5);
  const auto few = call<Occupation>("qso_occupation",
                                    R"({"logM_cut": 20, "kappa": 0, "logM1": 15, "alpha": 1, "s": 0.8})");
  for (const char* options : {"", R"("sampling": "binomial",)"}) {
    const Catalog galaxies = populated(halos, {few}, options, &particles);
    std::array<double, 5> by_place{};
    for (std::size_t i = 0; i < galaxies.size(); ++i) {
      const double offset = galaxies.reals("x")[i] - halos.reals("x")[galaxies.integers("halo_id")[i]];
      ++by_place.at(std::lround(64 * std::remainder(offset, 100)) - 1);
    }
    for (int place = 0; place < 5; ++place) {
      const double expected = 4000 / 5.0 * (1 + 0.8 * (place - 2) / 2);
      EXPECT_NEAR(by_place[place], expected, 4 * std::sqrt(expected)) << options << place;
    }
  }
}

TEST(HaloRanks, MatchBruteForceInABoxAndInTheOpen) {
  Catalog halos = test::uniform_catalog(500, test::cube(25), 3);
  const auto masses = evenly_random(500, 1e12, 1.3e12, 1), radii = evenly_random(500, 0.5, 3, 2);
  halos.set("mass", masses);
  halos.set("radius", radii);
  for (const bool periodic : {true, false}) {
    if (!periodic) halos.box.reset();
    const auto ranked = call<Catalog>("halo_ranks", "{}", {{"halos", halos}});
    std::vector<double> sums(500);
    for (std::size_t i = 0; i < 500; ++i) {
      for (std::size_t j = 0; j < 500; ++j) {
        double square = 0;
        for (const auto x : halos.positions())
          square += std::pow(std::remainder(x[i] - x[j], periodic ? 25 : 99), 2);
        if (square > radii[i] * radii[i] && square <= 100) sums[i] += masses[j];
      }
    }
    const auto bin = [&](std::size_t i) { return std::floor((std::log10(masses[i]) - 11) / 0.045); };
    for (std::size_t i = 0; i < 500; ++i) {
      double below = 0, peers = 0;
      for (std::size_t j = 0; j < 500; ++j) {
        peers += j != i && bin(j) == bin(i) ? 1 : 0;
        below += sums[j] < sums[i] && bin(j) == bin(i) ? 1 : 0;
      }
      ASSERT_NEAR(ranked.reals("environment_mass")[i] / sums[i], 1, 1e-10);
      ASSERT_NEAR(ranked.reals("environment_rank")[i], below / peers - 0.5, 1e-12);
    }
  }
}

TEST(HaloRanks, EqualValuesShareARankAndHodComputesTheSameOnes) {
  Catalog halos = test::uniform_catalog(4000, test::cube(100), 3);
  halos.set("mass", std::vector(4000, 1e13));
  halos.set("radius", std::vector(4000, 0.5));
  std::vector<double> concentrations(4000, 5.0);
  std::fill_n(concentrations.begin(), 1000, 9.0);
  halos.set("concentration", std::move(concentrations));
  const auto ranked = call<Catalog>("halo_ranks", R"({"environment_radius": 5})", {{"halos", halos}});
  EXPECT_NEAR(ranked.reals("concentration_rank")[7], 3499.5 / 3999 - 0.5, 1e-12);
  EXPECT_NEAR(ranked.reals("concentration_rank")[2007], 1499.5 / 3999 - 0.5, 1e-12);

  constexpr auto options =
      R"({"logM_cut": 13, "logM1": 14, "Acent": 0.3, "Bcent": 0.5, "environment_radius": 5})";
  const CallResult derived = call_node("hod", options, {{"halos", halos}});
  EXPECT_TRUE(std::ranges::equal(derived.value.as<Catalog>().ids(),
                                 call<Catalog>("hod", options, {{"halos", ranked}}).ids()));
  EXPECT_THAT(derived.messages, testing::Contains(test::HasSubstr("within 5 Mpc/h")));
}

TEST(Populate, WhatAnOptionNeedsIsNamedWhenItIsMissing) {
  Catalog halos = test::uniform_catalog(10, test::cube(15), 1);
  halos.set("mass", std::vector(10, 1e13));
  halos.redshift = 0;
  halos.cosmology = Cosmology{.Omega_m = 0.3};
  const auto hod = [&](std::string_view more) {
    call_node("hod", fmt::format(R"({{"logM_cut": 13, "logM1": 14, {}}})", more), {{"halos", halos}});
  };
  EXPECT_REFUSED(hod(R"("Acent": 0.1)"), "needs the halos' \"concentration\"");
  EXPECT_REFUSED(hod(R"("Bsat": 0.1)"), "more than half the box");
  EXPECT_REFUSED(hod(R"("s_v": 0.1)"), "need \"particles\"");
  EXPECT_REFUSED(hod(R"("sampling": "stored")"), "needs \"particles\"");
  EXPECT_REFUSED(hod(R"("logM1_pr": 1)"), "need \"z_pivot\"");
  halos.set("environment_rank", std::vector(10, 7.0));
  EXPECT_REFUSED(hod(R"("Bsat": 0.1)"), "has environment_rank = 7, but it must be from -1 to 1");
}

}  // namespace
}  // namespace cosmoloom
