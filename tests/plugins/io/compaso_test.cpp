#include <cstdio>

#include "formats.hpp"
#include "support/abacus_files.hpp"

namespace cosmoloom::test {
namespace {

TEST_F(Formats, CompasoIsScaledCleanedAndJoinedToItsParticles) {
  for (const int slab : {0, 1}) write_compaso_slab(scratch, slab);
  const std::string epoch = scratch.path("sim/halos/z0.500");
  if (is_left_out([&] { read(epoch); })) GTEST_SKIP();
  const Catalog halos = read(epoch), raw = read(epoch, R"("cleaned": false)");
  EXPECT_THAT(integers(halos, "id"), ElementsAre(0, 10));
  EXPECT_THAT((Reals{halos.reals("x")[0], halos.reals("vx")[0], halos.reals("mass")[0],
                     halos.reals("radius")[0], halos.reals("r25_L2com")[0]}),
              ElementsAre(75, 500, 1.4e12, 50.0 / 128, 50.0 / 512));
  EXPECT_NEAR(nfw_fraction(1 / 4.0, halos.reals("concentration")[0]), 25 / 98.0, 1e-4);
  EXPECT_THAT(reals(raw, "mass"), ElementsAre(1e12, 4e11, 1e12, 4e11));

  const Catalog particles = read(epoch + "/halo_rv_A");
  EXPECT_THAT(integers(particles, "halo_id"), ElementsAre(0, 0, 10, 10));
  EXPECT_THAT(integers(particles, "lagrangian_index"), ElementsAre(20, 3, 120, 103));
  EXPECT_THAT(reals(particles, "x"), ElementsAre(75, 25, 75, 25));
  EXPECT_EQ(particles.reals("vx")[0], 3000);
  EXPECT_THAT(integers(read(epoch + "/halo_rv_A", R"("cleaned": false)"), "halo_id"),
              ElementsAre(0, 1, 10, 11));
  EXPECT_EQ(read(epoch + "/halo_rv_A", R"("objects": "all")").size(), 6);

  const std::string key = key_of(epoch),
                    cleaning = "cleaning/sim/z0.500/cleaned_halo_info/cleaned_halo_info_001.asdf";
  scratch.write(cleaning, asdf({{"N_total", "uint32", "1", packed({140})}}));
  EXPECT_NE(key_of(epoch), key);
  EXPECT_REFUSED(read(epoch), "should hold 2 x 1");
  std::remove(scratch.path(cleaning).c_str());
  EXPECT_REFUSED(read(epoch), "halo_info_001.asdf has no cleaned_halo_info");
  scratch.write("sim/halos/z0.500/halo_info/checksums.crc32", "1 2 halo_info_002.asdf\n");
  EXPECT_REFUSED(read(epoch), "halo_info_002.asdf is missing");
  const std::string bytes = asdf(compaso_halos(0));
  expect_cuts_refused("alone.asdf", bytes, bytes.size());
  EXPECT_THAT(said_of(scratch.write("alone.asdf", bytes)), HasSubstr("not cleaned"));
  EXPECT_REFUSED(file("alone.asdf", std::string(bytes).replace(bytes.find("\2\1\2\1") + 4, 1, "\77")),
                 "cannot be unpacked at byte");
}

TEST_F(Formats, AHalosParticlesMayLieAcrossBatchesAndFrames) {
  std::string words;
  for (int row = 0; row < 300000; ++row) words += packed({row * 4096, 0, 0});
  std::vector<AsdfArray> halos = compaso_halos(5);
  halos[8].bytes = packed<std::int64_t>({10, 150000});
  halos[9].bytes = packed({140000, 149000});
  scratch.write("halo_info/halo_info_000.asdf", asdf(halos));
  std::string bytes = asdf({{"rvint", "int32", "300000, 3", words}});
  const std::string name = "halo_rv_A/halo_rv_A_000.asdf";
  if (is_left_out([&] { file(name, bytes); })) GTEST_SKIP();
  const Catalog particles = file(name, bytes);
  ASSERT_EQ(particles.size(), 289000);
  for (std::size_t row = 0; row < particles.size(); row += 500) {
    ASSERT_NEAR(particles.reals("x")[row], 1e-4 * static_cast<double>(row + (row < 140000 ? 10 : 10000)),
                1e-9);
    ASSERT_EQ(particles.integers("halo_id")[row], row < 140000 ? 5 : 6);
  }
#if __has_include(<md5.h>)
  bytes[bytes.find("blsc") + 28] = 1;
  EXPECT_REFUSED(file(name, bytes), "does not match its checksum");
#endif
}

TEST_F(Formats, ALightConeKeepsBothCopiesOfAHalo) {
  write_light_cone(scratch, "cone");
  if (is_left_out([&] { read(scratch.path("cone")); })) GTEST_SKIP();
  const Catalog cone = read(scratch.path("cone"));
  EXPECT_FALSE(cone.box);
  EXPECT_THAT(reals(cone, "x"), ElementsAre(40, 440));
  EXPECT_THAT(reals(cone, "vx"), ElementsAre(7, 400));
  const Catalog particles = read(scratch.path("cone/lc_pid_rv.asdf"));
  EXPECT_EQ(integers(particles, "halo_id"), integers(cone, "id"));
  EXPECT_THAT(reals(particles, "x"), ElementsAre(41, 440));
  EXPECT_THAT(integers(particles, "lagrangian_index"), ElementsAre(100, 100));
}

TEST_F(Formats, AnAsdfHeaderThatClaimsTooMuchIsRefusedInLittleMemory) {
  const std::string sound = asdf({{"rvint", "int32", "1, 3", packed({1, 2, 3})}});
  if (is_left_out([&] { file("field_rv.asdf", sound); })) GTEST_SKIP();
  std::string bytes = asdf({{"rvint", "int32", "150000000, 3", packed({1, 2, 3})}});
  EXPECT_THAT(refusal_within_1gb_of("field_rv.asdf", bytes), HasSubstr("cut short"));
  // The block claims as much, and then its first frame too.
  bytes.replace(bytes.find("blsc") + 20, 8, packed<std::uint64_t>({1800000000}, endian::big));
  EXPECT_THAT(refusal_within_1gb_of("field_rv.asdf", bytes), HasSubstr("cannot be unpacked"));
  bytes.replace(bytes.find("\2\1\2\1") + 4, 4, packed({1800000000 - 7}));
  EXPECT_THAT(refusal_within_1gb_of("field_rv.asdf", bytes), HasSubstr("cannot be unpacked"));
}

TEST_F(Formats, HalosCannotHaveMoreParticlesThanTheirFile) {
  std::vector<AsdfArray> halos = compaso_halos(0);
  halos[8].bytes = packed<std::int64_t>({0, 0});
  scratch.write("halo_info/halo_info_000.asdf", asdf(halos));
  const auto particles = [&] {
    file("halo_rv_A/halo_rv_A_000.asdf", asdf({{"rvint", "int32", "1, 3", packed({1, 2, 3})}}));
  };
  if (is_left_out(particles)) GTEST_SKIP();
  EXPECT_REFUSED(particles(), "the halos so far have 2 particles, but their file holds only 1");
}

}  // namespace
}  // namespace cosmoloom::test
