#include "models/occupation/populate.hpp"

#include "models/occupation/draws.hpp"
#include "models/occupation/forms.hpp"
#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <set>

namespace cosmoloom::models {
namespace {

constexpr HodModel fiducial{
    .logM_cut = 12.8, .logM1 = 13.9, .sigma = 0.3, .alpha = 1.1, .kappa = 0.8, .ic = 0.6};
/// One central and on average ten satellites in a halo of 1e14.
constexpr HodModel rich{.logM_cut = 10, .logM1 = 13, .sigma = 0.1, .alpha = 1, .kappa = 0, .ic = 1};

void fill(Catalog& catalog, std::string_view name, double value) {
  catalog.set(name, std::vector(catalog.size(), value));
}

/// Halos with masses even in their logarithm, whose id is their row.
Catalog halos_of(std::size_t size, double log_lightest, double log_heaviest, double box = 50) {
  Catalog halos = test::uniform_catalog(size, test::cube(box), 1);
  std::vector<double> masses(size);
  for (std::size_t i = 0; i < size; ++i)
    masses[i] = std::pow(10, std::lerp(log_lightest, log_heaviest, (i + 0.5) / size));
  halos.set("mass", std::move(masses));
  fill(halos, "vx", 100);
  fill(halos, "vy", -200);
  fill(halos, "vz", 300);
  halos.redshift = 1;
  halos.cosmology = Cosmology{.Omega_m = 0.3};
  return halos;
}

Catalog draw(const Hosts& hosts, const Occupation& occupation, std::uint64_t seed) {
  const auto source = [&](Owner owner, std::string_view name) {
    return std::make_shared<const Property>(property_of(hosts, owner, name, 10));
  };
  return populate({hosts, std::array{&occupation}, Sampling::poisson, source}, Random(seed));
}

Catalog galaxies_of(const Catalog& halos, const HodModel& model, GalaxyPlacement bias = {0.2, 1},
                    int seed = 1, const Catalog* particles = nullptr) {
  return draw(Hosts(halos, particles), occupation_of(model, bias), seed);
}

using Galaxy = std::array<double, 6>;

/// Position and velocity, in the order of the rows.
std::vector<std::pair<std::int64_t, Galaxy>> rows_of(const Catalog& catalog) {
  const auto [x, y, z] = catalog.positions();
  const auto [vx, vy, vz] = catalog.velocities();
  const auto ids = catalog.ids();
  std::vector<std::pair<std::int64_t, Galaxy>> rows;
  for (std::size_t i = 0; i < catalog.size(); ++i)
    rows.push_back({ids[i], {x[i], y[i], z[i], vx[i], vy[i], vz[i]}});
  return rows;
}

/// Position and velocity relative to the host, of the centrals or of the satellites.
std::vector<Galaxy> offsets_of(const Catalog& galaxies, const Catalog& halos, bool central) {
  const auto own = rows_of(galaxies), hosts = rows_of(halos);
  const auto host_ids = galaxies.integers("halo_id"), is_central = galaxies.integers("is_central");
  std::vector<Galaxy> offsets;
  for (std::size_t i = 0; i < own.size(); ++i) {
    if ((is_central[i] == 1) != central) continue;
    Galaxy& offset = offsets.emplace_back();
    for (std::size_t c = 0; c < 6; ++c) offset[c] = own[i].second[c] - hosts[host_ids[i]].second[c];
    for (std::size_t c = 0; c < 3; ++c) offset[c] = std::remainder(offset[c], (*halos.box)[c]);
  }
  return offsets;
}

/// Kolmogorov's test that `cdf` of the galaxies is uniform; a true one fails once in 1e4.
void expect_uniform(const std::vector<Galaxy>& galaxies, FunctionRef<double(const Galaxy&)> cdf) {
  ASSERT_GT(galaxies.size(), 4000U);
  std::vector<double> shares(galaxies.size());
  std::ranges::transform(galaxies, shares.begin(), cdf);
  std::ranges::sort(shares);
  double worst = 0;
  for (std::size_t i = 0; i < shares.size(); ++i)
    worst = std::max(worst, std::abs(shares[i] - (i + 0.5) / shares.size()));
  EXPECT_LT(worst * std::sqrt(shares.size()), 2.23);
}

/// The paper's equations 1 and 2.
MeanOccupation expected_in(double mass, const HodModel& m) {
  const double cut = std::pow(10, m.logM_cut);
  const double centrals = m.ic * gsl_cdf_ugaussian_P(std::log10(mass / cut) / m.sigma);
  return {centrals,
          centrals * std::pow(std::max(mass - m.kappa * cut, 0.0) / std::pow(10, m.logM1), m.alpha)};
}

TEST(Hod, MeanOccupationsFollowTheFormulas) {
  constexpr std::size_t per_bin = 10000, bins = 10, seeds = 10;
  const Catalog halos = halos_of(per_bin * bins, 12, 15);
  std::array<MeanOccupation, bins> expected{}, found{};
  const auto masses = halos.reals("mass");
  for (std::size_t i = 0; i < halos.size(); ++i) {
    const MeanOccupation mean = expected_in(masses[i], fiducial);
    expected[i / per_bin].centrals += seeds * mean.centrals;
    expected[i / per_bin].satellites += seeds * mean.satellites;
  }
  const Hosts hosts(halos, nullptr);
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    const Catalog galaxies = draw(hosts, occupation_of(fiducial), seed);
    const auto ids = galaxies.integers("halo_id"), is_central = galaxies.integers("is_central");
    for (std::size_t i = 0; i < galaxies.size(); ++i) {
      MeanOccupation& bin = found[ids[i] / per_bin];
      (is_central[i] == 1 ? bin.centrals : bin.satellites) += 1;
    }
  }
  for (std::size_t bin = 0; bin < bins; ++bin) {
    EXPECT_NEAR(found[bin].centrals, expected[bin].centrals, 4 * std::sqrt(expected[bin].centrals)) << bin;
    EXPECT_NEAR(found[bin].satellites, expected[bin].satellites, 4 * std::sqrt(expected[bin].satellites))
        << bin;
  }
}

TEST(Hod, TheShortcutsGiveWhatEachHalosOwnDrawGives) {
  const Catalog halos = halos_of(20000, 11.5, 15);
  const Hosts hosts(halos, nullptr);
  const auto masses = halos.reals("mass");
  for (int seed = 0; seed < 8; ++seed) {
    const auto u = Random(9).uniforms(seed);
    const HodModel model{12 + u[0], 13 + u[1], u[2], 0.3 + u[3], 2 * u[1], seed % 2 == 0 ? 1 : u[0]};
    const Catalog galaxies = draw(hosts, occupation_of(model), seed);
    std::vector<std::array<std::int64_t, 2>> found(halos.size()), expected(halos.size());
    const auto host_ids = galaxies.integers("halo_id"), is_central = galaxies.integers("is_central");
    for (std::size_t i = 0; i < galaxies.size(); ++i) ++found[host_ids[i]][is_central[i]];
    const HaloLottery centrals(Random(seed), "centrals"), satellites(Random(seed), "satellites");
    for (std::int64_t id = 0; id < std::ssize(masses); ++id) {
      const MeanOccupation mean = expected_in(masses[id], model);
      expected[id] = {poisson_quantile(mean.satellites, 1 - to_uniform(satellites.bits(halo_key(id)))),
                      to_uniform(centrals.bits(halo_key(id))) < mean.centrals ? 1 : 0};
    }
    EXPECT_TRUE(found == expected) << seed;
  }
}

TEST(Hod, CountsArePoissonAndIndependentOfCentralsNeighboursAndSeeds) {
  const HodModel even{.logM_cut = 14, .logM1 = 13.5, .sigma = 0.3, .alpha = 1, .kappa = 0, .ic = 1};
  const double mean = std::sqrt(10) / 2;
  constexpr std::size_t size = 50000;
  const Hosts hosts(halos_of(size, 14, 14), nullptr);
  // In units of the expected scatter: satellites and centrals for one seed, then for the next.
  std::vector<std::array<double, 4>> scores(size, {-std::sqrt(mean), -1, -std::sqrt(mean), -1});
  for (const int seed : {0, 1}) {
    const Catalog galaxies = draw(hosts, occupation_of(even), seed);
    const auto ids = galaxies.integers("halo_id"), is_central = galaxies.integers("is_central");
    for (std::size_t i = 0; i < ids.size(); ++i)
      scores[ids[i]][2 * seed + is_central[i]] += is_central[i] == 1 ? 2 : 1 / std::sqrt(mean);
  }
  for (std::size_t pair = 0; pair < 32; ++pair) {
    const std::size_t a = pair % 4, b = pair / 4 % 4, step = pair / 16;
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += scores[i][a] * scores[(i + step) % size][b];
    const bool same = a == b && step == 0;
    EXPECT_NEAR(sum / size, same ? 1 : 0, (same ? 7 : 4) / std::sqrt(size)) << pair;
  }
}

TEST(Hod, SatellitesFollowAnIsotropicNfwProfile) {
  for (const double c : {0.5, 7.0, 300.0}) {
    Catalog halos = halos_of(4000, 14, 14, 5);
    fill(halos, "radius", 2);
    fill(halos, "concentration", c);
    const Catalog galaxies = galaxies_of(halos, rich);
    for (const auto column : galaxies.positions()) {
      EXPECT_TRUE(std::ranges::all_of(column, [](double x) { return x >= 0 && x < 5; }));
    }
    const auto offsets = offsets_of(galaxies, halos, false);
    const auto enclosed = [](double x) { return std::log(1 + x) - x / (1 + x); };
    expect_uniform(offsets, [&](const Galaxy& g) {
      return enclosed(c * std::hypot(g[0], g[1], g[2]) / 2) / enclosed(c);
    });
    expect_uniform(offsets, [](const Galaxy& g) { return (1 + g[2] / std::hypot(g[0], g[1], g[2])) / 2; });
    expect_uniform(offsets, [](const Galaxy& g) { return 0.5 + std::atan2(g[0], g[1]) / (2 * M_PI); });
  }
}

TEST(Hod, RadiiCanBeRescaledAndInPartExponential) {
  Catalog halos = halos_of(2000, 14, 14, 500);
  fill(halos, "radius", 2);
  fill(halos, "concentration", 8);
  const Catalog galaxies = galaxies_of(halos, rich, {.nfw_rescale = 0.5, .exp_frac = 0.3, .exp_scale = 6});
  expect_uniform(offsets_of(galaxies, halos, false), [](const Galaxy& g) {
    const double t = std::hypot(g[0], g[1], g[2]) / 0.25;
    return 0.3 * (1 - std::exp(-t / 6)) + 0.7 * nfw_mass(std::min(2 * t, 8.0)) / nfw_mass(8);
  });
}

TEST(Hod, VelocityBiasScalesTheHalosDispersion) {
  Catalog halos = halos_of(10000, 14, 14);
  fill(halos, "sigma_v", 400);
  const Catalog galaxies = galaxies_of(halos, rich, {0.25, 1.2});
  for (const bool central : {true, false}) {
    const auto offsets = offsets_of(galaxies, halos, central);
    const double width = central ? 100 : 480;
    for (const int c : {3, 4, 5})
      expect_uniform(offsets, [&](const Galaxy& g) { return gsl_cdf_gaussian_P(g[c], width); });
    expect_uniform(offsets, [&](const Galaxy& g) {
      return gsl_cdf_chisq_P(std::pow(std::hypot(g[3], g[4], g[5]) / width, 2), 3);
    });
  }
  EXPECT_THAT(offsets_of(galaxies_of(halos, rich, {}), halos, true), testing::Each(Galaxy{}));
}

TEST(Hod, MissingStructureIsDerivedFromTheMassAndNoted) {
  const Catalog halos = halos_of(4000, 14, 14);
  EXPECT_THAT(Hosts(halos, nullptr).notes,
              testing::ElementsAre(test::HasSubstr("200 times"), test::HasSubstr("Duffy"),
                                   test::HasSubstr("isothermal")));
  // From the formulas, at z = 1: R = 1.12758 Mpc/h, c = 3.66759 and σ = 617.60 km/s.
  const auto offsets = offsets_of(galaxies_of(halos, rich), halos, false);
  expect_uniform(offsets, [](const Galaxy& g) {
    return nfw_mass(3.66759 * std::hypot(g[0], g[1], g[2]) / 1.12758) / nfw_mass(3.66759);
  });
  expect_uniform(offsets, [](const Galaxy& g) { return gsl_cdf_gaussian_P(g[3], 617.60); });
}

TEST(Deviates, TablesAreAsAccurateAsStated) {
  const Deviates& tables = Deviates::tables();
  for (std::uint64_t bits = 0; bits < 1 << 21; bits += 37) {
    ASSERT_NEAR(tables.normals(bits << 21)[1], gsl_cdf_ugaussian_Pinv((bits + 0.5) / (1 << 21)), 2e-4);
  }
  for (double x = 0.01; x <= max_concentration; x *= 1.01)
    ASSERT_NEAR(tables.nfw_radius(nfw_mass(x)) / x, 1, 2e-4) << x;
}

/// Particles at x = their id, `each` to a halo.
Catalog particles_of(const Catalog& halos, std::size_t each) {
  std::vector<std::array<double, 3>> positions(halos.size() * each);
  std::vector<std::int64_t> hosts(positions.size());
  for (std::size_t i = 0; i < positions.size(); ++i) {
    positions[i] = {static_cast<double>(i), 0, 0};
    hosts[i] = static_cast<std::int64_t>(i / each);
  }
  Catalog particles = test::catalog_of(positions, halos.box);
  particles.set("halo_id", std::move(hosts));
  for (const char* name : {"vx", "vy", "vz"}) fill(particles, name, 500);
  return particles;
}

TEST(Hod, SatellitesTakeDistinctParticlesOfTheirHaloEvenlyAndThenTheProfile) {
  const Catalog halos = halos_of(4000, 14, 14, 1e6), particles = particles_of(halos, 12);
  const Catalog galaxies = galaxies_of(halos, rich, {0, 0.5}, 1, &particles);
  EXPECT_TRUE(std::ranges::equal(galaxies.ids(), galaxies_of(halos, rich).ids()));
  std::set<double> taken;
  std::array<double, 12> by_place{};
  std::vector<int> satellites(halos.size());
  const auto rows = rows_of(galaxies);
  const auto hosts = galaxies.integers("halo_id");
  for (std::size_t i = halos.size(); i < rows.size(); ++i) {
    const Galaxy& g = rows[i].second;
    ASSERT_EQ(g[1] == 0, ++satellites[hosts[i]] <= 12);
    if (g[1] != 0) continue;
    ASSERT_TRUE(taken.insert(g[0]).second);
    ASSERT_EQ(static_cast<int>(g[0]) / 12, hosts[i]);
    ASSERT_EQ((std::array{g[3], g[4], g[5]}), (std::array{300.0, 150.0, 400.0}));
    ++by_place[static_cast<int>(g[0]) % 12];
  }
  // Each particle is taken with probability 0.79.
  for (const double count : by_place)
    EXPECT_NEAR(count, taken.size() / 12.0, 4 * std::sqrt(4000 * 0.79 * 0.21));
}

TEST(Hod, RaisingAMeanKeepsEveryGalaxyWhereItWas) {
  const Catalog halos = halos_of(5000, 12, 15, 1e6), particles = particles_of(halos, 3);
  for (const Catalog* members : {&particles, static_cast<const Catalog*>(nullptr)}) {
    const auto before = rows_of(galaxies_of(halos, fiducial, {0.2, 1}, 1, members));
    for (const auto parameter : {&HodModel::logM_cut, &HodModel::logM1}) {
      HodModel more = fiducial;
      more.*parameter -= 0.01;
      const auto rows = rows_of(galaxies_of(halos, more, {0.2, 1}, 1, members));
      const std::map after(rows.begin(), rows.end());
      EXPECT_GT(after.size(), before.size());
      for (const auto& [id, galaxy] : before) ASSERT_EQ(after.at(id), galaxy);
    }
  }
}

Catalog shuffled(const Catalog& catalog) {
  std::vector<std::size_t> rows(catalog.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::shuffle(rows, std::mt19937(2));
  return catalog.take(rows);
}

TEST(Hod, OnlyTheSeedChangesTheGalaxiesNotThreadsOrRowOrder) {
  const Catalog halos = halos_of(20000, 12, 15, 1e6), particles = particles_of(halos, 3),
                mixed = shuffled(particles);
  const auto expected = rows_of(galaxies_of(halos, fiducial, {0.2, 1}, 1, &particles));
  for (const int threads : {1, 2, 7}) {
    with_threads(threads, [&] {
      EXPECT_TRUE(rows_of(galaxies_of(shuffled(halos), fiducial, {0.2, 1}, 1, &mixed)) == expected);
    });
  }
  EXPECT_FALSE(rows_of(galaxies_of(halos, fiducial, {0.2, 1}, 2, &particles)) == expected);
}

TEST(Hod, IdsAreDistinctWhateverTheHalosIds) {
  for (const std::int64_t start : {std::int64_t{-1000}, std::int64_t{700010005000000}, INT64_MAX - 2000}) {
    Catalog halos = halos_of(2000, 13, 15);
    std::vector<std::int64_t> ids(halos.size());
    std::iota(ids.begin(), ids.end(), start);
    halos.set("id", std::move(ids));
    const Catalog galaxies = galaxies_of(halos, rich);
    EXPECT_EQ(std::set(galaxies.ids().begin(), galaxies.ids().end()).size(), galaxies.size());
  }
}

TEST(Hod, DegenerateModelsAndCataloguesGiveWhatTheFormulasSay) {
  const Catalog halos = halos_of(100, 12, 14);
  const Catalog none = galaxies_of(halos, {20, 14, 0.3, 1, 0.3, 1});
  EXPECT_EQ(none.size(), 0U);
  EXPECT_EQ(none.columns().size(), 9U);
  EXPECT_EQ(none.box, halos.box);
  EXPECT_EQ(galaxies_of(halos_of(0, 12, 14), fiducial).size(), 0U);
  EXPECT_EQ(galaxies_of(halos, {13, 30, 0, 1, 0, 1}).size(), 50U);
  Catalog massless = halos;
  fill(massless, "mass", 0);
  EXPECT_EQ(galaxies_of(massless, rich).size(), 0U);
}

TEST(Hod, HalosWithoutVelocitiesGiveGalaxiesWithout) {
  Catalog halos = test::uniform_catalog(10, test::cube(10), 1);
  fill(halos, "mass", 1e14);
  fill(halos, "radius", 1);
  fill(halos, "concentration", 5);
  const Catalog galaxies = galaxies_of(halos, rich);
  EXPECT_GT(galaxies.size(), 10U);
  EXPECT_FALSE(galaxies.has("vx"));
}

TEST(Hod, BadHalosAndParticlesAreRefusedWithTheirPlace) {
  const Catalog halos = halos_of(3, 13, 14);
  const auto with = [&](std::string_view name, std::vector<double> values) {
    Catalog changed = halos;
    changed.set(name, std::move(values));
    galaxies_of(changed, fiducial);
  };
  EXPECT_REFUSED(with("mass", {1e13, std::nan(""), 1e13}), "halo with id 1 (row 2) has mass = nan");
  EXPECT_REFUSED(with("mass", {1e13, 1e13, -1}), "(row 3) has mass = -1");
  EXPECT_REFUSED(with("mass", {13, 13.5, 14}), "must be in Msun/h");
  EXPECT_REFUSED(with("radius", {1, 800, 1}), "in Mpc/h");
  EXPECT_REFUSED(with("concentration", {5, 0, 5}), "has concentration = 0");
  EXPECT_REFUSED(galaxies_of(halos, {12, 3, 0.3, 1, 0, 1}), "satellites, more than the limit");

  Catalog unknown = halos;
  unknown.redshift.reset();
  EXPECT_REFUSED(galaxies_of(unknown, fiducial),
                 "\"concentration\" from their mass needs the catalogue's redshift");
  unknown.cosmology.reset();
  EXPECT_REFUSED(galaxies_of(unknown, fiducial),
                 "\"radius\" from their mass needs the catalogue's cosmology");

  EXPECT_REFUSED(Hosts(halos, &halos), "no column \"halo_id\"");
  Catalog particles = particles_of(halos, 1);
  particles.set("halo_id", std::vector<std::int64_t>{0, 8, 9});
  EXPECT_THAT(Hosts(halos, &particles).notes, testing::Contains(test::HasSubstr("2 of 3 particles")));
  particles.set("halo_id", std::vector<std::int64_t>{7, 8, 9});
  EXPECT_REFUSED(Hosts(halos, &particles), "no particle's");
  particles.box = test::cube(3);
  EXPECT_REFUSED(Hosts(halos, &particles), "not in the same box");
}

}  // namespace
}  // namespace cosmoloom::models
