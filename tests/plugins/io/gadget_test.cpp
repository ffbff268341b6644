#include <cosmoloom/files.hpp>

#include "formats.hpp"

namespace cosmoloom::test {
namespace {

/// One gas particle with a mass of its own, and two of dark matter, in a box of 10000 kpc/h at redshift 3.
template <class Real, class Id>
std::string gadget(endian order, bool labelled, int files = 1, Id first_id = 1, double redshift = 3) {
  std::string header = packed({1, 2, 0, 0, 0, 0}, order) +
                       packed<double>({0, 4000, 0, 0, 0, 0, 0.25, redshift}, order) +
                       packed({0, 0, files, 2 * files, 0, 0, 0, 0, 0, files}, order) +
                       packed<double>({1e4, 0.3, 0.7, 0.7}, order);
  header.resize(256, '\7');  // Rubbish in the high words of the totals
  std::string file;
  for (const auto& [label, block] :
       {std::pair{"HEAD", header},
        {"POS ", packed<Real>({1, 2, 3, 4000, 5000, 6000, 7000, 8000, 10500}, order)},
        {"VEL ", packed<Real>({1, 2, 3, 40, 50, 60, 70, 80, 90}, order)},
        {"ID  ", packed<Id>({first_id, first_id + 1, first_id + 2}, order)},
        {"MASS", packed<Real>({5}, order)}}) {
    if (labelled) file += framed(label + packed({static_cast<int>(block.size()) + 8}, order), order);
    file += framed(block, order);
  }
  return file;
}

TEST_F(Formats, GadgetSnapshotsAreTheSameInEveryBinaryForm) {
  for (const std::string& bytes :
       {gadget<float, std::uint32_t>(endian::little, false),
        gadget<double, std::uint64_t>(endian::big, false), gadget<float, std::uint64_t>(endian::little, true),
        gadget<float, std::uint32_t>(endian::big, true)}) {
    const Catalog dark = file("snap", bytes);
    EXPECT_TRUE(dark.box == cube(10) && dark.redshift == 3 && dark.cosmology->h == 0.7);
    EXPECT_THAT(reals(dark, "z"), ElementsAre(6, 0.5));
    EXPECT_THAT(reals(dark, "vx"), ElementsAre(20, 35));
    EXPECT_THAT(integers(dark, "id"), ElementsAre(2, 3));
    EXPECT_THAT(reals(file("snap", bytes, R"("objects": "all")"), "mass"), ElementsAre(5e10, 4e13, 4e13));
    expect_cuts_refused("snap", bytes, bytes.size(), R"("objects": "gas")");
  }
  const std::string bytes = gadget<float, int>(endian::little, false);
  EXPECT_EQ(file("snap", bytes, R"("units": {"position": "Mpc/h"})").box, cube(1e4));
  EXPECT_REFUSED(file("snap", bytes, R"("box": 20)"), "has a box of 10");
  EXPECT_REFUSED(file("snap", bytes, R"("objects": "stars")"), "one of type0, type1");
  EXPECT_REFUSED(file("snap", std::string(bytes).replace(8, 4, packed({2000000000}))),
                 "does not fit the header");
  const std::string massless = std::string(bytes).replace(36, 8, packed({1e-9}));
  EXPECT_REFUSED(file("snap", massless), "does not store the unit");
  EXPECT_EQ(file("snap", massless, R"("box": 10)").reals("x")[0], 4);
}

TEST_F(Formats, ASetIsReadWholeAndKeyedByEveryPart) {
  const std::string last = scratch.write("dir/snap.1", gadget<float, int>(endian::little, false, 2, 11));
  EXPECT_REFUSED(read(last), "snap.0 is missing");
  EXPECT_THAT(integers(read(last, R"("single_part": true)"), "id"), ElementsAre(12, 13));
  scratch.write("dir/snap.0", gadget<float, int>(endian::little, false, 2));
  for (const std::string& path : {last, scratch.path("dir")})
    EXPECT_THAT(integers(read(path), "id"), ElementsAre(2, 3, 12, 13));
  const std::string key = key_of(last);
  scratch.write("dir/notes.txt", "unrelated");
  EXPECT_EQ(key_of(last), key);
  scratch.write("dir/snap.0", gadget<float, int>(endian::little, false, 2, 12));
  EXPECT_NE(key_of(last), key);
  EXPECT_REFUSED(read(last), "id 13 is also on row 0 (counting from 0) of " + scratch.path("dir/snap.0"));
  scratch.write("dir/snap.0", gadget<float, int>(endian::little, false, 2, 1, 2));
  EXPECT_REFUSED(read(last), "differ in their redshift");
}

TEST_F(Formats, GadgetHdf5FilesFollowTheirOwnUnits) {
  const auto one = [](std::int64_t value) { return Array<std::int64_t>{{1}, Integers{value}}; };
  const Array<float> vector{{1, 3}, std::vector<float>{1000, 2000, 3000}};
  Record header, top;
  header.set("BoxSize", 1e4).set("Redshift", 3.0);
  top.set("Parameters",
          Record().set("UnitLength_in_cm", 3.08568e21).set("Omega0", 0.3).set("OmegaLambda", 0.6));
  const auto written = [&](const Record& more) {
    write_record(scratch.path("a.hdf5"), top.set("Header", more));
    return scratch.path("a.hdf5");
  };
  for (const std::string kind : {"Group", "Subhalo"}) {
    top.set(kind, Record()
                      .set(kind + "Pos", vector)
                      .set(kind + "Vel", vector)
                      .set(kind + "Mass", Reals{5})
                      .set(kind + "Len", one(9))
                      .set(kind + "GroupNr", one(0))
                      .set(kind + "_M_Crit200", Reals{4})
                      .set(kind + "_R_Crit200", Reals{250}));
  }
  const std::string path = written(
      Record(header).set("Ngroups_ThisFile", std::int64_t{1}).set("Nsubhalos_ThisFile", std::int64_t{1}));
  const Catalog groups = read(path, R"("columns": {"radius": "Group/Group_R_Crit200"})");
  EXPECT_THAT((Reals{groups.reals("y")[0], groups.reals("vx")[0], groups.reals("mass")[0],
                     groups.reals("radius")[0]}),
              ElementsAre(2, 4000, 5e10, 0.25));
  EXPECT_EQ(groups.mass_definition, MassDefinition::fof);
  const Catalog spheres = read(path, R"("mass_definition": "200c")");
  EXPECT_THAT((Reals{spheres.reals("mass")[0], spheres.reals("radius")[0]}), ElementsAre(4e10, 0.25));
  EXPECT_NEAR(groups.cosmology->Omega_k, 0.1, 1e-12);
  EXPECT_THAT(reals(read(path, R"("objects": "subhalos")"), "vx"), ElementsAre(1000));
  EXPECT_REFUSED(read(written(Record(header).set("Ngroups_ThisFile", std::int64_t{2}))), "should hold 2 x 3");

  top.set("PartType0", Record()
                           .set("Coordinates", vector)
                           .set("Velocities", vector)
                           .set("ParticleIDs", one(7))
                           .set("Masses", Reals{2}));
  const Catalog gas = read(written(header.set("NumPart_ThisFile", std::int64_t{1})), R"("objects": "gas")");
  EXPECT_THAT((Reals{gas.reals("z")[0], gas.reals("vx")[0], gas.reals("mass")[0], (*gas.box)[0]}),
              ElementsAre(3, 500, 2e10, 10));
}

TEST_F(Formats, AGadgetHeaderThatClaimsTooMuchIsRefusedInLittleMemory) {
  std::string bytes = gadget<float, int>(endian::little, false).replace(8, 4, packed({199999999}));
  EXPECT_THAT(refusal_within_1gb_of("snap", bytes),
              HasSubstr("does not fit the header's 200000000 particles"));
  EXPECT_THAT(refusal_within_1gb_of("snap", bytes.replace(264, 4, packed({2400000000U}))),
              HasSubstr("cut short"));
  EXPECT_THAT(refusal_within_1gb_of("snap.0", gadget<float, int>(endian::little, false, 1000000000)),
              HasSubstr("snap.1 is missing"));
}

}  // namespace
}  // namespace cosmoloom::test
