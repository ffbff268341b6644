#include <cmath>
#include <numbers>

#include "formats.hpp"

namespace cosmoloom::test {
namespace {

constexpr auto today = R"("box": 100, "redshift": 0, "cosmology": {"Omega_m": 0.3, "h": 0.7})";

/// Of a sphere of `mass` at `overdensity` times today's critical density.
double sphere_radius(double mass, double overdensity) {
  return std::cbrt(3 * mass / (4 * std::numbers::pi * overdensity * 2.77536627e11));
}

TEST_F(Formats, TheNameOfAMassImpliesItsDefinition) {
  using enum MassDefinition;
  const std::pair<const char*, std::optional<MassDefinition>> cases[] = {
      {"Mvir", vir},    {"halo_mvir", vir}, {"M200c", m200c}, {"Group_M_Crit200", m200c},
      {"m200b", m200m}, {"M_500c", m500c},  {"M200", {}},     {"Group_M_TopHat200", vir},
      {"mass", {}},     {"fof_mass", fof}};
  for (const auto& [name, definition] : cases) {
    const Catalog halos = file("a.csv", fmt::format("x,y,z,{}\n1,2,3,1e14\n", name));
    EXPECT_EQ(halos.mass_definition, definition) << name;
    EXPECT_EQ(halos.reals("mass")[0], 1e14);
  }
  EXPECT_FALSE(
      file("a.csv", "x,y,z,M2500c\n1,2,3,1e14\n", R"("columns": {"mass": "M2500c"})").mass_definition);
  EXPECT_EQ(file("a.csv", "x,y,z,mass,cvir\n1,2,3,1e14,5\n").mass_definition, vir);
}

TEST_F(Formats, TheDefinitionPicksAMassAndItsSizes) {
  const std::string table = "x,y,z,Mvir,M200c,Rvir,R200c,cvir,c200c\n1,2,3,1.2e14,1e14,1007,755,6,4\n";
  const auto sizes = [&](std::string_view more) {
    const Catalog halos = file("a.csv", table, fmt::format("{}{}", today, more));
    return Reals{halos.reals("mass")[0], halos.reals("radius")[0], halos.reals("concentration")[0]};
  };
  EXPECT_THAT(sizes(""), ElementsAre(1.2e14, DoubleEq(1.007), 6));
  EXPECT_THAT(sizes(R"(, "mass_definition": "200c")"), ElementsAre(1e14, DoubleEq(0.755), 4));
  EXPECT_THAT(sizes(R"(, "columns": {"mass": "M200c"})"), ElementsAre(1e14, DoubleEq(0.755), 4));
  EXPECT_THAT(sizes(R"(, "units": {"radius": 2e-3})"), ElementsAre(1.2e14, DoubleEq(2.014), 6));
  EXPECT_THAT(said_of(scratch.path("a.csv"), today), AllOf(HasSubstr("kpc/h"), Not(HasSubstr("warning"))));
  EXPECT_TRUE(file("a.csv", table).has("Rvir"));

  EXPECT_REFUSED(sizes(R"(, "mass_definition": "500c")"), R"(column "Mvir" holds "vir" masses)");
  EXPECT_THAT(said_of(scratch.path("a.csv"), R"("mass_definition": "500c", "columns": {"mass": "Mvir"})"),
              HasSubstr("relabelled"));
}

TEST_F(Formats, ATablesRadiusIsTakenOnlyIfItFitsTheMass) {
  const auto with = [&](double radius) {
    return scratch.write("a.csv", fmt::format("x,y,z,M200c,R200c\n1,2,3,1e14,{}\n", radius));
  };
  EXPECT_EQ(read(with(0.75), today).reals("radius")[0], 0.75);
  EXPECT_THAT(said_of(with(0.755 / 0.7), today), HasSubstr("1.43 times"));
  EXPECT_FALSE(read(with(-1), today).has("radius"));
  EXPECT_FALSE(read(with(25), today).has("radius"));
  EXPECT_FALSE(file("b.csv", "x,y,z,M200c,c200c\n1,2,3,1e14,nan\n").has("concentration"));
}

TEST_F(Formats, SizesOfAnotherDefinitionKeepTheirScaleRadius) {
  const Catalog listed = file("out_1.list",
                              "#ID Mvir Rvir Rs X Y Z VX VY VZ M200c\n#a = 1\n#Om = 0.3; Ol = 0.7; h = 0.7\n"
                              "#Box size: 10.0 Mpc/h\n1 1.2e14 1007 200 1 2 3 4 5 6 1e14\n",
                              R"("mass_definition": "200c")");
  EXPECT_EQ(listed.reals("mass")[0], 1e14);
  EXPECT_NEAR(listed.reals("radius")[0], sphere_radius(1e14, 200), 1e-4);
  EXPECT_NEAR(listed.reals("radius")[0] / listed.reals("concentration")[0], 0.2, 1e-12);

  // Within R500c the mean density is 2.5 times that within R200c.
  const double c = file("a.csv", "x,y,z,M500c,c200c\n1,2,3,1e14,4\n", today).reals("concentration")[0];
  EXPECT_NEAR(nfw_fraction(c / 4, 4) / std::pow(c / 4, 3), 2.5, 1e-9);
  EXPECT_THAT(said_of(scratch.path("a.csv")), HasSubstr("converted only if"));
}

TEST_F(Formats, TheDefinitionIsWrittenAndReadBack) {
  const Catalog halos = file("a.csv", "x,y,z,M200c\n1,2,3,1e14\n");
  EXPECT_THAT(halos.text(), HasSubstr("200c"));
  for (const char* name : {"b.h5", "b.txt", "b.fits"}) {
    const std::string path = scratch.path(name);
    if (is_left_out([&] { call_node("write_catalog", options_for(path, ""), {{"catalog", halos}}); }))
      continue;
    EXPECT_EQ(read(path).mass_definition, MassDefinition::m200c) << name;
    EXPECT_REFUSED(read(path, R"("mass_definition": "vir")"), R"(holds "200c" masses)");
  }
}

TEST_F(Formats, MergedMassesOfTwoDefinitionsHaveNone) {
  const Catalog a = file("a.csv", "x,y,z,M200c\n1,2,3,1e14\n"), b = file("b.csv", "x,y,z,Mvir\n1,2,3,1e14\n");
  constexpr auto both = R"({"catalogs": ["@a", "@b"]})";
  EXPECT_EQ(call<Catalog>("merge", both, {{"a", b}, {"b", b}}).mass_definition, MassDefinition::vir);
  const CallResult mixed = call_node("merge", both, {{"a", a}, {"b", b}});
  EXPECT_FALSE(mixed.value.as<Catalog>().mass_definition);
  EXPECT_THAT(mixed.messages, ElementsAre(HasSubstr("different definitions")));
}

}  // namespace
}  // namespace cosmoloom::test
