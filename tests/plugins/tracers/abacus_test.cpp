#include <cosmoloom/occupation.hpp>
#include <cosmoloom/table.hpp>

#include "graph/call.hpp"
#include "models/occupation/properties.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

// Against the output of AbacusHOD itself.

namespace cosmoloom {
namespace {

constexpr auto mini_box = R"("box": 32, "redshift": 0, "cosmology": {"Omega_m": 0.315192, "h": 0.6736})";

Catalog read_case_file(const std::string& path, std::string_view columns) {
  return call<Catalog>("read_catalog",
                       fmt::format(R"({{"path": "{}", {}, "other_columns": false, "columns": {{{}}}}})", path,
                                   mini_box, columns));
}

Catalog case_halos(const std::string& cases) {
  return read_case_file(cases + "/halos.csv", R"("multiplicity": "multi", "random": "random",
      "velocity_draw_x": "vdevx", "velocity_draw_y": "vdevy", "velocity_draw_z": "vdevz", "radius": "r98",
      "concentration": "conc", "concentration_rank": "deltac", "environment_rank": "fenv")");
}

Catalog case_particles(const std::string& cases) {
  return read_case_file(cases + "/particles.csv", R"("weight": false, "share": "weight", "random": "random",
      "rank_distance": "rank", "rank_speed": "rank_v", "rank_pericentre": "rank_p", "rank_radial": "rank_r")");
}

/// `tracers` holds AbacusHOD's parameters for some of LRG, ELG and QSO.
Catalog stored_galaxies(const Catalog& halos, const Catalog& particles, const nlohmann::json& tracers) {
  std::vector<NamedValue> inputs{{"halos", halos}, {"particles", particles}};
  nlohmann::json options{{"sampling", "stored"}};
  for (const auto& [name, type] :
       {std::pair{"LRG", "lrg_occupation"}, {"ELG", "elg_occupation"}, {"QSO", "qso_occupation"}}) {
    if (!tracers.contains(name)) continue;
    nlohmann::json parameters = tracers[name];
    if (name[0] == 'Q') parameters.erase("p_max"), parameters.erase("A_s");
    inputs.emplace_back(name, call<Occupation>(type, parameters.dump()));
    options["tracers"].push_back(std::string("@") + name);
  }
  return call<Catalog>("populate", options.dump(), inputs);
}

/// Every galaxy of the file is there with its host, position and velocity, and no other of that tracer.
void expect_galaxies(const Catalog& galaxies, std::int64_t tracer, const std::string& path, double tolerance,
                     const std::array<double, 3>& origin = {}) {
  SCOPED_TRACE(path);
  constexpr std::array names{"x", "y", "z", "vx", "vy", "vz"};
  const Table table(path);
  std::vector<std::vector<double>> columns;
  for (const char* name : names) columns.push_back(table.reals(*table.find(name)));
  const std::vector<double> hosts = table.reals(*table.find("id"));
  ASSERT_EQ(std::ranges::count(galaxies.integers("tracer"), tracer), std::ssize(hosts));
  std::set<std::size_t> matched;
  for (std::size_t row = 0; row < hosts.size(); ++row) {
    for (std::size_t i = 0; i < galaxies.size(); ++i) {
      bool same = galaxies.integers("tracer")[i] == tracer &&
                  static_cast<double>(galaxies.integers("halo_id")[i]) == hosts[row];
      for (std::size_t c = 0; same && c < 6; ++c) {
        const double gap = galaxies.reals(names[c])[i] - (columns[c][row] - (c < 3 ? origin[c] : 0));
        same = std::abs(c < 3 && galaxies.box ? std::remainder(gap, 32) : gap) < tolerance;
      }
      if (same) matched.insert(i);
    }
  }
  EXPECT_EQ(matched.size(), hosts.size());
}

void expect_cases(const std::string& cases, const Catalog& halos, const Catalog& particles) {
  for (const char* name :
       {"lrg_plain", "lrg_velocity_bias", "lrg_assembly_bias", "lrg_profile_ranks", "three_tracers"}) {
    const std::string folder = cases + "/" + name + "/";
    const auto settings = nlohmann::json::parse(test::read_bytes(folder + "case.json"));
    Catalog galaxies = stored_galaxies(halos, particles, settings["tracers"]);
    if (settings["rsd"]) galaxies = call<Catalog>("redshift_space", "{}", {{"catalog", galaxies}});
    std::int64_t tracer = 0;
    for (const std::string kind : {"LRG", "ELG", "QSO"}) {
      if (settings["tracers"].contains(kind))
        expect_galaxies(galaxies, tracer++, folder + kind + ".csv", 1e-9);
    }
  }
}

TEST(AbacusHod, TheStoredRandomNumbersGiveItsGalaxiesObjectByObject) {
  REFERENCE_FILE(cases, "abacus/hod_cases");
  expect_cases(cases, case_halos(cases), case_particles(cases));
}

/// `stem` is "halos" or "particles".
Catalog read_subsample(const std::string& folder, std::string_view stem, std::string_view options,
                       std::string_view ending = "new") {
  return call<Catalog>("read_catalog",
                       fmt::format(R"({{"path": "{}/{}_xcom_0_seed600_abacushod_oldfenv_MT_{}.h5", {}}})",
                                   folder, stem, ending, options));
}

TEST(AbacusHod, SoDoItsSubsampleFilesAsTheyAre) {
  REFERENCE_FILE(cases, "abacus/hod_cases");
  expect_cases(cases, read_subsample(cases + "/subsamples", "halos", mini_box),
               read_subsample(cases + "/subsamples", "particles", mini_box, "withranks_new"));
}

TEST(AbacusHod, ItsReferenceGalaxiesComeOutInABoxAndOnALightCone) {
  REFERENCE_FILE(references, "abacus/ref_hod");
  const auto tracers = nlohmann::json::parse(R"({"ELG": {"logM_cut": 11.75, "logM1": 13.53},
      "LRG": {"logM_cut": 13.3, "logM1": 14.3, "kappa": 0.4, "ic": 0.97}})");
  const auto expect_reference = [&](const std::string& folder, std::string_view reading,
                                    std::string_view shifting, double tolerance, double origin) {
    const Catalog real = stored_galaxies(read_subsample(folder, "halos", reading),
                                         read_subsample(folder, "particles", reading), tracers);
    const auto galaxies = call<Catalog>("redshift_space", shifting, {{"catalog", real}});
    expect_galaxies(galaxies, 0, folder + "/galaxies_rsd/LRGs.dat", tolerance, {origin, origin, origin});
    expect_galaxies(galaxies, 1, folder + "/galaxies_rsd/ELGs.dat", tolerance, {origin, origin, origin});
  };
  expect_reference(references + "/Mini_N64_L32/z0.000", mini_box, "{}", 1e-9, 0);
  // AbacusHOD takes H(z) from the header, where this cosmology gives it to 1e-5.
  expect_reference(references + "/AbacusSummit_base_c000_ph001-abridged/z2.250",
                   R"("observer": [-990, -990, -990], "cosmology": {"Omega_m": 0.315192})",
                   R"({"redshift": 2.25169292})", 1e-4, -990);
}

TEST(AbacusHod, ParticleRanksAreItsOwn) {
  REFERENCE_FILE(cases, "abacus/hod_cases");
  // Through the reader, whose concentration is not the r98 / r25 that AbacusHOD's closest approach takes.
  const auto halos = call<Catalog>(
      "read_catalog",
      fmt::format(R"({{"path": "{}/subsamples/halos_xcom_0_seed600_abacushod_oldfenv_MT_new.h5", {}}})",
                  cases, mini_box));
  const Catalog bare = read_case_file(cases + "/particles.csv", ""), particles = case_particles(cases);
  const models::Hosts stored(halos, &particles), derived(halos, &bare);
  for (const char* name : {"rank_distance", "rank_speed", "rank_pericentre", "rank_radial"}) {
    const auto expected = property_of(stored, models::Owner::particle, name, 10);
    const auto found = property_of(derived, models::Owner::particle, name, 10);
    std::size_t compared = 0;
    for (std::size_t halo = 0; halo < halos.size(); ++halo) {
      // AbacusHOD does not take offsets across the edge of its box, which runs from -16 to 16.
      const auto& centre = stored.centres[halo].motion.position;
      const double radius = halos.reals("radius")[stored.rows[halo]];
      if (std::ranges::any_of(centre, [&](double x) { return std::abs(x - 16) < radius; })) continue;
      for (std::size_t i = stored.first_member[halo]; i < stored.first_member[halo + 1]; ++i, ++compared)
        EXPECT_NEAR(found.values[i], expected.values[i], 1e-6) << name << " " << stored.centres[halo].id;
    }
    EXPECT_GT(compared, 400U);
  }
}

TEST(AbacusHod, EnvironmentRanksAreItsOwn) {
  REFERENCE_FILE(abacus, "abacus");
  Catalog all = read_case_file(abacus + "/decoded/halos_clean.csv", R"("x": "x_L2com_0", "y": "x_L2com_1",
      "z": "x_L2com_2", "radius": "r98_L2com", "particles": "N")");
  std::vector<double> masses;
  for (const double count : Table(abacus + "/decoded/halos_clean.csv").reals(1))
    masses.push_back(count * 10882397390);
  all.set("mass", std::move(masses));
  const auto ranked = call<Catalog>("halo_ranks", "{}", {{"halos", all}});
  std::map<std::int64_t, double> ranks;
  for (std::size_t i = 0; i < all.size(); ++i) ranks[all.ids()[i]] = ranked.reals("environment_rank")[i];
  const Catalog halos = case_halos(abacus + "/hod_cases");
  for (std::size_t i = 0; i < halos.size(); ++i)
    EXPECT_NEAR(ranks.at(halos.ids()[i]), halos.reals("environment_rank")[i], 1e-12) << halos.ids()[i];
}

}  // namespace
}  // namespace cosmoloom
