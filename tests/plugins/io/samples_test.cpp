// Real files, and the answers that their own codes give for them.

#include <cosmoloom/table.hpp>

#include "reading.hpp"

#include <numeric>

namespace cosmoloom::test {
namespace {

Reals numbers(const Catalog& catalog, std::string_view name) {
  return std::visit([](const auto& items) { return Reals(items.begin(), items.end()); },
                    catalog.column(name).items);
}

double total(const Catalog& catalog, std::string_view name) {
  const Reals all = numbers(catalog, name);
  return std::reduce(all.begin(), all.end());
}

/// The first row's values, to the 7 digits of single precision.
void expect_first(const Catalog& catalog, std::initializer_list<std::pair<const char*, double>> expected) {
  for (const auto& [name, value] : expected)
    EXPECT_NEAR(numbers(catalog, name).at(0), value, 3e-7 * std::abs(value)) << name;
}

/// Compares a column with one of a decoded table, times `factor` plus `shift`, but for halos that were merged
/// away.
void expect_column(const Catalog& catalog, const std::string& name, const Table& table,
                   const std::string& column, double factor = 1, double shift = 0) {
  const Reals found = numbers(catalog, name), all = table.reals(table.find(column).value());
  const Reals sizes = table.find("N") && catalog.box ? table.reals(*table.find("N")) : Reals(all.size(), 1);
  ASSERT_EQ(found.size(), all.size() - std::ranges::count(sizes, 0)) << name;
  auto next = found.begin();
  for (std::size_t row = 0; row < all.size(); ++row) {
    if (sizes[row] == 0) continue;
    double expected = all[row] * factor + shift;
    if (catalog.box && name.size() == 1 && name != "N") expected = wrap(expected, (*catalog.box)[0]);
    ASSERT_NEAR(*next++, expected, name.ends_with("id") ? 0 : 1e-6 * std::abs(all[row] * factor) + 1e-12)
        << name << " in row " << row;
  }
}

void expect_vector(const Catalog& catalog, const std::string& prefix, const Table& table,
                   const std::string& column, double shift = 0) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    expect_column(catalog, prefix + "xyz"[axis], table, fmt::format("{}_{}", column, axis), 1, shift);
  }
}

#define NEEDS_LIBRARIES_FOR(path) \
  if (is_left_out([&] { read(path); })) GTEST_SKIP() << "built without a library"

TEST(ReferenceCatalogs, PinocchioHasItsPublishedCounts) {
  REFERENCE_FILE(path, "halos/pinocchio/halos_L256_z0.csv");
  const Catalog halos = read(path, R"("box": 256, "redshift": 0, "cosmology": {"Omega_m": 0.3, "h": 0.7})");
  EXPECT_EQ(halos.size(), 73889);
  EXPECT_EQ(std::reduce(halos.integers("npart").begin(), halos.integers("npart").end()), 5501252);
  EXPECT_EQ(halos.ids()[0], 16036654);
}

TEST(ReferenceCatalogs, QuijoteHasItsPublishedMass) {
  REFERENCE_FILE(path, "halos/quijote/clusters_sim_000.csv");
  const Catalog halos = read(path, R"("box": 1000, "columns": {"mass": 1, "x": 4, "y": 5, "z": 6})");
  EXPECT_EQ(halos.size(), 9640);
  EXPECT_NEAR(std::reduce(halos.reals("mass").begin(), halos.reals("mass").end()), 1.45159021e18, 1e10);
}

TEST(ReferenceCatalogs, CompasoHalosMatchAbacusutils) {
  REFERENCE_FILE(folder, "abacus");
  const std::string path = folder + "/Mini_N64_L32/halos/z0.000";
  NEEDS_LIBRARIES_FOR(path);
  for (const bool cleaned : {true, false}) {
    const Catalog halos = read(path, fmt::format(R"("cleaned": {}, "other_columns": true)", cleaned));
    const Table table(folder + (cleaned ? "/decoded/halos_clean.csv" : "/decoded/halos_unclean.csv"));
    EXPECT_EQ(halos.size(), cleaned ? 380 : 381);
    EXPECT_EQ(total(halos, "N"), 84982);
    expect_vector(halos, "", table, "x_L2com");
    expect_vector(halos, "v", table, "v_L2com");
    expect_column(halos, "mass", table, "N", 10882397390);
    expect_column(halos, "radius", table, "r98_L2com");
    expect_column(halos, "sigma_v", table, "sigmav3d_L2com", 1 / std::sqrt(3));
    for (const char* name : {"id", "x_com_1", "v_com_2", "vcirc_max_L2com", "r50_L2com", "rvcirc_max_L2com",
                             "SO_radius", "sigmavMaj_L2com", "sigmavMin_L2com", "sigmar_L2com_1"}) {
      expect_column(halos, name, table, name);
    }
  }
  const Catalog halos = read(path + "/halo_info/halo_info_001.asdf");
  EXPECT_EQ(names(halos), "x y z vx vy vz mass id radius concentration r25_L2com sigma_v N ");
  EXPECT_TRUE(halos.size() == 380 && halos.box == (Box{{32, 32, 32}}) && halos.redshift == 0);
  EXPECT_TRUE(halos.cosmology->Omega_m == 0.315192 && halos.cosmology->h == 0.6736);
  EXPECT_NEAR(nfw_fraction(1 / 2.637155771, halos.reals("concentration")[0]), 25 / 98.0, 1e-4);
  const auto slab = [](const std::string& file) {
    return read(file, R"("single_part": true, "cleaned": false)");
  };
  EXPECT_EQ(slab(path).size(), 127);
  EXPECT_EQ(reals(slab(folder + "/multi_frame/halo_info_000.asdf"), "vz"), reals(slab(path), "vz"));
}

TEST(ReferenceCatalogs, CompasoParticlesMatchAbacusutils) {
  REFERENCE_FILE(folder, "abacus");
  const std::string epoch = folder + "/Mini_N64_L32/halos/z0.000/";
  NEEDS_LIBRARIES_FOR(epoch);
  const Catalog particles = read(epoch + "halo_rv_A", R"("other_columns": true)");
  const Table table(folder + "/decoded/halo_particles_A_clean.csv");
  expect_vector(particles, "", table, "pos");
  expect_vector(particles, "v", table, "vel");
  expect_column(particles, "id", table, "pid");
  for (const char* name : {"halo_id", "tagged", "density"}) expect_column(particles, name, table, name);
  EXPECT_EQ(particles.integers("lagrangian_index")[0], (59 * 64 + 60) * 64 + 33);
  EXPECT_EQ(read(epoch + "halo_rv_B").size(), 6128);
  EXPECT_EQ(read(epoch + "halo_rv_A", R"("objects": "all")").size(), 1079 + 1236 + 660);
  EXPECT_EQ(read(epoch + "field_rv_B").size(), 3973 + 4238 + 3217);
}

TEST(ReferenceCatalogs, AbacusLightConeIsSeenFromItsObserver) {
  REFERENCE_FILE(folder, "abacus");
  const std::string epoch = "/AbacusSummit_base_c000_ph001-abridged/z2.250/",
                    path = folder + "/halo_light_cones" + epoch;
  NEEDS_LIBRARIES_FOR(path);
  const Catalog halos = read(path, R"("box": 2000)"), particles = read(path + "lc_pid_rv.asdf");
  const Table table(folder + "/decoded/light_cone_halos.csv");
  EXPECT_FALSE(halos.box || particles.box);
  expect_vector(halos, "", table, "pos_interp", 990);
  expect_vector(halos, "v", table, "vel_interp");
  expect_column(halos, "id", table, "index_halo");
  expect_column(halos, "mass", table, "N_interp", 2109081520.453063);
  expect_column(halos, "radius", table, "r98_L2com");
  EXPECT_EQ(particles.size(), 846);
  EXPECT_EQ(particles.integers("halo_id")[6], 1190112);
  EXPECT_NEAR(particles.reals("y")[6], halos.reals("y")[1], 1);

  const std::string thinned =
      folder + "/ref_hod" + epoch + "halos_xcom_0_seed600_abacushod_oldfenv_MT_new.h5";
  EXPECT_REFUSED(read(thinned), "give \"observer\"");
  const Catalog kept = read(thinned, R"("observer": [-990, -990, -990])");
  EXPECT_EQ(kept.size(), 28);
  expect_first(kept, {{"y", halos.reals("y")[0]}, {"mass", halos.reals("mass")[0]}});
}

TEST(ReferenceCatalogs, AbacusHodSubsamplesMatchWhatAbacusHodLoads) {
  REFERENCE_FILE(folder, "abacus/hod_cases");
  const std::string ending = "_xcom_0_seed600_abacushod_oldfenv_MT_";
  const Catalog halos = read(folder + "/subsamples/halos" + ending + "new.h5", R"("box": 32)");
  const Catalog particles =
      read(folder + "/subsamples/particles" + ending + "withranks_new.h5", R"("box": 32)");
  const Table halo_table(folder + "/halos.csv"), particle_table(folder + "/particles.csv");
  for (const char* name : {"id", "mass", "x", "vz", "random"}) expect_column(halos, name, halo_table, name);
  for (const auto& [name, column] : {std::pair{"multiplicity", "multi"},
                                     {"velocity_draw_y", "vdevy"},
                                     {"concentration_rank", "deltac"},
                                     {"radius", "r98"}}) {
    expect_column(halos, name, halo_table, column);
  }
  // AbacusHOD ranks r98 / r25, which must give the same order.
  const Reals ratios = halo_table.reals(*halo_table.find("conc")),
              concentrations = reals(halos, "concentration");
  for (std::size_t row = 1; row < ratios.size(); ++row)
    EXPECT_EQ(ratios[row] < ratios[row - 1], concentrations[row] < concentrations[row - 1]) << row;
  // NumPy's sort leaves the order of equals open, and one pair of halos has the same environment.
  const Reals ranks = halo_table.reals(*halo_table.find("fenv"));
  for (std::size_t row = 0; row < ranks.size(); ++row) {
    if (halos.reals("environment_mass")[row] == 80747388633800) continue;
    EXPECT_NEAR(halos.reals("environment_rank")[row], ranks[row], 1e-12);
  }
  for (const char* name : {"halo_id", "y", "vx", "random"})
    expect_column(particles, name, particle_table, name);
  for (const auto& [name, column] : {std::pair{"share", "weight"},
                                     {"rank_distance", "rank"},
                                     {"rank_speed", "rank_v"},
                                     {"rank_pericentre", "rank_p"},
                                     {"rank_radial", "rank_r"}}) {
    expect_column(particles, name, particle_table, column);
  }
  const std::string reference = folder + "/../ref_hod/Mini_N64_L32/z0.000/";
  expect_column(read(reference + "halos" + ending + "new.h5"), "mass", halo_table, "mass");
  EXPECT_EQ(read(reference + "galaxies_rsd/ELGs.dat").integers("halo_id").size(), 101);
}

TEST(ReferenceCatalogs, RockstarListsHaveTheirHeadersAndMasses) {
  REFERENCE_FILE(folder, "halos/rockstar");
  const Catalog out = read(folder + "/out_43.list"), hlist = read(folder + "/hlist_0.07812.list");
  EXPECT_TRUE(out.size() == 288 && out.box == (Box{{100, 100, 100}}) && out.cosmology->h == 0.695);
  EXPECT_NEAR(*out.redshift, 1 / 0.704429 - 1, 1e-12);
  EXPECT_NEAR(total(out, "mass"), 6.53170048e15, 1e7);
  expect_first(out, {{"radius", 0.818851}, {"concentration", 818.851 / 142.761}, {"vz", 979.53}});
  EXPECT_NEAR(total(read(folder + "/out_14.list"), "mass"), 1.004313e14, 1e8);
  EXPECT_EQ(read(folder + "/out_0.list").size(), 0);
  EXPECT_TRUE(hlist.size() == 436 && hlist.box == (Box{{250, 250, 250}}));
  EXPECT_NEAR(*hlist.redshift, 1 / 0.07812 - 1, 1e-12);
  EXPECT_NEAR(total(hlist, "mass"), 1.0480471e12, 1e5);
  EXPECT_EQ(read(folder + "/hlist_0.07812.list", R"("objects": "hosts")").size(), 432);
}

TEST(ReferenceCatalogs, QuijoteGroupsAreOneCatalogue) {
  REFERENCE_FILE(path, "halos/quijote_layout_made/groups_003");
  const Catalog groups = read(path, R"("box": 128, "redshift": 0.5)");
  EXPECT_EQ(groups.size(), 8709);
  EXPECT_EQ(total(groups, "GroupLen"), 450971);
  expect_first(groups, {{"mass", 4.49631e14}, {"x", 30.5}, {"z", 20.15}, {"vy", -228.31}});
}

TEST(ReferenceCatalogs, GadgetGroupsHaveTheirUnits) {
  REFERENCE_FILE(path, "halos/gadget4/fof_subhalo_tab_264.19.hdf5");
  EXPECT_REFUSED(read(path), "fof_subhalo_tab_264.0.hdf5 is missing");
  const Catalog groups = read(path, R"("single_part": true)");
  EXPECT_TRUE(groups.size() == 1904 && groups.box == (Box{{500, 500, 500}}));
  EXPECT_EQ(total(groups, "GroupLen"), 61597);
  expect_first(groups, {{"mass", 1796.2823e10}, {"z", 378.94653}, {"vx", 166.88058}});
  EXPECT_EQ(read(path, R"("single_part": true, "objects": "subhalos", "other_columns": true)").size(), 2131);
}

TEST(ReferenceCatalogs, GadgetSnapshotsHaveTheirUnits) {
  REFERENCE_FILE(folder, "snapshots");
  const Catalog one = read(folder + "/format1/snapshot_001"),
                two = read(folder + "/format2", R"("objects": "all")"),
                old = read(folder + "/hdf5_gadget2/snapshot_063.hdf5"),
                four = read(folder + "/hdf5_gadget4/snapshot_003.hdf5");
  expect_first(
      one,
      {{"id", 19}, {"x", 0.36393625}, {"vz", -116.25172 * std::sqrt(0.25331915)}, {"mass", 0.74325593e10}});
  expect_first(two, {{"id", 3859}, {"y", 0.17784364}});
  expect_first(old, {{"id", 3262}, {"x", 2.072236}});
  expect_first(four, {{"id", 35301}, {"y", 28.66918}, {"vx", -557.5746 * std::sqrt(0.50000279)}});
  EXPECT_THAT((Reals{total(one, "id"), total(two, "id"), total(old, "id"), total(four, "id")}),
              ElementsAre(536887296, 16196419 + 17362109, 536854528, 1610629120));
  EXPECT_THAT((Reals{(*one.box)[0], (*two.box)[0], (*old.box)[0], (*four.box)[0]}),
              ElementsAre(15, 3, 40, 50));
  EXPECT_EQ(read(folder + "/format2").size(), 4096);
  EXPECT_EQ(read(folder + "/format2", R"("objects": "stars")").size(), 57);
}

TEST(ReferenceCatalogs, CorrfuncsMocksAreInABoxOrOnTheSky) {
  REFERENCE_FILE(folder, "corrfunc");
  const Catalog box = read(folder + "/cmassmock_Zspace.ff"),
                sky = read(folder + "/Mr19_mock_northonly.rdcz.ff");
  EXPECT_TRUE(box.size() == 143152 && sky.size() == 84383);
  EXPECT_NEAR(std::ranges::max(box.reals("z")) - std::ranges::min(box.reals("z")), 632.2948722, 1e-6);
  EXPECT_EQ(names(sky), "ra dec redshift weight id ");
  EXPECT_LT(std::ranges::max(sky.reals("redshift")), 0.1);
}

TEST(ReferenceCatalogs, SdssHasItsMeans) {
  REFERENCE_FILE(path, "survey/sdss_dr7/vollim_dr7_cbp_102709.fits");
  NEEDS_LIBRARIES_FOR(path);
  const Catalog galaxies = read(path);
  EXPECT_EQ(total(galaxies, "weight"), 120606);
  EXPECT_NEAR(total(galaxies, "redshift") / 120606, 0.07955777, 1e-8);
  EXPECT_NEAR(total(galaxies, "ra") / 120606, 186.511186, 1e-6);
  EXPECT_NEAR(total(galaxies, "dec") / 120606, 25.595987, 1e-6);
}

#undef NEEDS_LIBRARIES_FOR

}  // namespace
}  // namespace cosmoloom::test
