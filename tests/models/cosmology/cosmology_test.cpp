#include "models/cosmology/background.hpp"
#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/redshift_space.hpp"
#include "models/cosmology/spectrum_table.hpp"
#include "models/cosmology/variance.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

#include <gsl/gsl_sf_hyperg.h>
#include <gsl/gsl_sf_log.h>
#include <cosmoloom/table.hpp>

#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

constexpr double hubble_distance = 2997.92458;

/// Models 1 to 5 of the Core Cosmology Library's benchmarks.
Cosmology ccl_model(std::size_t model, double T_cmb = 2.7) {
  return {.Omega_m = 0.3,
          .h = 0.7,
          .Omega_b = 0.05,
          .n_s = 0.96,
          .sigma8 = 0.8,
          .Omega_k = std::array{0.0, 0.0, 0.0, 0.05, -0.05}[model - 1],
          .w0 = model == 1 ? -1 : -0.9,
          .wa = model >= 3 ? 0.1 : 0,
          .T_cmb = T_cmb};
}

/// Expects `function` of a table's first column to give another of its columns.
void expect_column(const std::string& path, std::size_t column, double tolerance,
                   FunctionRef<double(double)> function) {
  const Table table(path);
  const std::vector<double> arguments = table.reals(0), expected = table.reals(column);
  ASSERT_GE(arguments.size(), 6U);
  for (std::size_t row = 0; row < arguments.size(); ++row) {
    EXPECT_NEAR(function(arguments[row]), expected[row], tolerance * expected[row])
        << path << " column " << column << " at " << arguments[row];
  }
}

TEST(Background, MatterAloneFollowsEinsteinAndDeSitter) {
  const Background background({.Omega_m = 1});
  for (const double z : {0.0, 0.3, 3.0, 1000.0}) {
    EXPECT_NEAR(background.hubble(z) / std::pow(1 + z, 1.5), 100, 1e-11);
    EXPECT_NEAR(background.comoving_distance(z), 2 * hubble_distance * (1 - 1 / std::sqrt(1 + z)), 1e-8);
    EXPECT_NEAR(background.growth(z).factor * (1 + z), 1, 1e-8);
    EXPECT_NEAR(background.growth(z).rate, 1, 1e-8);
  }
}

TEST(Background, OpenAndClosedUniversesFollowMattigsFormula) {
  for (const double m : {0.2, 1.8}) {
    const Background background({.Omega_m = m, .Omega_k = 1 - m});
    for (const double z : {0.1, 2.0, 50.0}) {
      const double expected = 2 * (2 - m * (1 - z) - (2 - m) * std::sqrt(1 + m * z)) / (m * m * (1 + z));
      EXPECT_NEAR(background.transverse_distance(z) / hubble_distance, expected, 1e-10);
    }
  }
}

TEST(Background, GrowthWithACosmologicalConstantIsHypergeometric) {
  const Background background({.Omega_m = 0.6});
  for (const double a : {0.1, 0.5, 1.0}) {
    const double expected = a * gsl_sf_hyperg_2F1(1.0 / 3, 1, 11.0 / 6, -a * a * a * 0.4 / 0.6);
    EXPECT_NEAR(background.growth(1 / a - 1).early_factor, expected, 1e-8);
  }
}

TEST(Background, DistancesAndGrowthMatchCcl) {
  REFERENCE_FILE(distances, "linear/ccl/chi_model1-5.txt");
  REFERENCE_FILE(growth, "linear/ccl/growth_model1-5.txt");
  for (std::size_t model = 1; model <= 5; ++model) {
    const Background background(ccl_model(model));
    expect_column(distances, model, 1e-4, [&](double z) { return background.comoving_distance(z); });
    expect_column(growth, model, 1e-4, [&](double z) { return background.growth(z).early_factor; });
  }
}

TEST(Background, RadiationAndAMassiveNeutrinoMatchClass) {
  REFERENCE_FILE(path, "linear/abacus_c000_class/background.dat");
  const double h = 0.6736;
  const Background background(
      {.Omega_m = (0.02237 + 0.12 + 0.0006442) / (h * h), .h = h, .N_eff = 3.046, .m_nu = 0.06});
  const Table table(path);
  const auto z = table.reals(0), hubble = table.reals(3), distance = table.reals(4), factor = table.reals(20),
             rate = table.reals(21);
  ASSERT_EQ(z.size(), 3000U);
  for (std::size_t row = 19; row < z.size(); row += 20) {
    EXPECT_NEAR(background.hubble(z[row]) * h / 299792.458 / hubble[row], 1, 1e-5) << z[row];
    if (z[row] > 1100) continue;
    EXPECT_NEAR(background.comoving_distance(z[row]) / h, distance[row], 1e-5 * distance[row]) << z[row];
    if (z[row] > 10) continue;  // CLASS starts with a share of the decaying mode
    EXPECT_NEAR(background.growth(z[row]).factor / factor[row], 1, 1e-4) << z[row];
    EXPECT_NEAR(background.growth(z[row]).rate / rate[row], 1, 1e-4) << z[row];
  }
}

TEST(Background, ImpossibleUniversesAndRedshiftsAreRefused) {
  const Background bouncing({.Omega_m = 0.1, .Omega_k = -1.1});
  EXPECT_REFUSED(bouncing.comoving_distance(3), "never reaches z");
  EXPECT_REFUSED(bouncing.growth(0), "does not expand from a big bang");
  EXPECT_REFUSED(Background({.Omega_m = 0.3}).hubble(-1), "above -1");
  EXPECT_REFUSED(Background({.Omega_m = 0.3, .wa = 1.5}).growth(1), "w0 + wa < 0");
  EXPECT_REFUSED(Background({.Omega_m = 0.3, .N_eff = 3}), "needs \"h\"");
}

TEST(Gsl, AnErrorDoesNotAbortTheProcess) { EXPECT_TRUE(std::isnan(gsl_sf_log(-1))); }

TEST(FittedSpectrum, EisensteinHuMatchesCcl) {
  REFERENCE_FILE(wiggles, "linear/ccl/model1_pk_eh.txt");
  REFERENCE_FILE(smooth, "linear/ccl/model1_nowig_pk_eh.txt");
  expect_column(wiggles, 1, 1e-5, fitted_spectrum(ccl_model(1, 2.725), TransferFormula::eisenstein_hu, 0));
  expect_column(smooth, 1, 1e-5, fitted_spectrum(ccl_model(1, 2.725), TransferFormula::no_wiggles, 0));
}

TEST(FittedSpectrum, BbksAndItsSigmaMatchCcl) {
  REFERENCE_FILE(power, "linear/ccl/model1_pk.txt");
  REFERENCE_FILE(sigma, "linear/ccl/model1_sm.txt");
  for (int z = 0; z <= 5; ++z)
    expect_column(power, z + 1, 1e-5, fitted_spectrum(ccl_model(1), TransferFormula::bbks, z));
  const LinearSpectrum today = fitted_spectrum(ccl_model(1), TransferFormula::bbks, 0);
  expect_column(sigma, 1, 3e-5,
                [&](double mass) { return rms_in_spheres(today, lagrangian_radius(mass, ccl_model(1))); });
}

TEST(FittedSpectrum, NoBaryonsIsTheLimitOfFew) {
  Cosmology none = ccl_model(1), few = none;
  none.Omega_b = 0;
  few.Omega_b = 1e-6;
  const auto a = fitted_spectrum(none, TransferFormula::eisenstein_hu, 0),
             b = fitted_spectrum(few, TransferFormula::eisenstein_hu, 0);
  for (const double k : {0.01, 0.1, 1.0}) EXPECT_NEAR(a(k) / b(k), 1, 0.05);
}

TEST(FittedSpectrum, AMissingParameterIsNamed) {
  for (const auto& [name, field] : {std::pair("h", &Cosmology::h),
                                    {"Omega_b", &Cosmology::Omega_b},
                                    {"n_s", &Cosmology::n_s},
                                    {"sigma8", &Cosmology::sigma8}}) {
    Cosmology cosmology = ccl_model(1);
    (cosmology.*field).reset();
    EXPECT_REFUSED(fitted_spectrum(cosmology, TransferFormula::eisenstein_hu, 0),
                   fmt::format("needs \"{}\"", name));
  }
}

TEST(Variance, APowerLawHasItsClosedForm) {
  // For P = 1 / k, σ² = 9 / (8 π² R²).
  const LinearSpectrum spectrum({1e-6, 1, 1e4}, {1e6, 1, 1e-4}, 0, "a power law");
  for (const double radius : {0.5, 8.0}) {
    EXPECT_NEAR(rms_in_spheres(spectrum, radius) * radius, 3 / (std::sqrt(8) * std::numbers::pi), 1e-5);
    EXPECT_NEAR(rms_slope(spectrum, radius), -1, 1e-2);
  }
}

TEST(SpectrumTable, CambAndClassTablesHaveTheirKnownSigma8) {
  struct Known {
    const char* name;
    bool states_redshift;
    double redshift, sigma8;
  };
  for (const Known known : {Known{"quijote_camb/CAMB_matterpow_0.dat", false, 0, 0.833513},
                            {"quijote_camb/CAMB_matterpow_0.5.dat", false, 0.5, 0.640354},
                            {"quijote_camb/CAMB_matterpow_1.dat", false, 1, 0.505107},
                            {"abacus_c000_class/z1_pk.dat", true, 0, 0.807870},
                            {"abacus_c000_class/z1_pk_cb.dat", true, 0, 0.811273},
                            {"abacus_c000_class/z2_pk.dat", true, 1, 0.490756},
                            {"abacus_c000_class/CLASS_power", true, 1, 0.492892}}) {
    REFERENCE_FILE(path, std::string("linear/") + known.name);
    const LinearSpectrum spectrum =
        read_spectrum(path, known.states_redshift ? std::nullopt : std::optional(known.redshift));
    EXPECT_EQ(spectrum.redshift, known.redshift) << known.name;
    EXPECT_NEAR(rms_in_spheres(spectrum, 8), known.sigma8, 2e-6) << known.name;
  }
}

TEST(SpectrumTable, TransferFunctionsAreNotTakenForPower) {
  REFERENCE_FILE(path, "linear/quijote_camb/CAMB_transfer_0.dat");
  EXPECT_REFUSED(read_spectrum(path, 0), "holds transfer functions");
}

TEST(SpectrumTable, FaultsAreReportedWithFileAndLine) {
  const test::Scratch scratch;
  const auto read = [&](std::string_view text, std::optional<double> z = 0) {
    return read_spectrum(scratch.write("pk.dat", text), z);
  };
  EXPECT_REFUSED(read("# k P\n0.1 5\n0.2 -4\n0.3 3\n"), "pk.dat line 3: k is 0.2 and P is -4");
  EXPECT_REFUSED(read("# k P\n0.1 5\n0.2 nan\n0.3 3\n"), "pk.dat line 3");
  EXPECT_REFUSED(read("0.1 5\n0.2 4\n0.2 3\n"), "pk.dat line 3: k must rise");
  EXPECT_REFUSED(read("0.1 5\n0.2 4\n"), "three rows or more");
  EXPECT_REFUSED(read("0.1 5 1\n0.2 4 1\n0.3 3 1\n"), "set \"column\"");
  EXPECT_REFUSED(read("# k [1/Mpc]  P\n0.1 5\n0.2 4\n0.3 3\n"), "has k in 1/Mpc");
  EXPECT_REFUSED(read("0.1 5\n0.2 4\n0.3 3\n", std::nullopt), "does not state its redshift");
  EXPECT_REFUSED(read("# P(k) at redshift z=1\n0.1 5\n0.2 4\n0.3 3\n"), "is at z = 1, but \"redshift\" is 0");
  EXPECT_REFUSED(
      rms_in_spheres(read("0.1 5\n0.2 4\n0.3 3\n"), 8),
      "pk.dat: the spectrum runs from k = 0.1 (row 1) to 0.3 h/Mpc (row 3), but sigma(R = 8 Mpc/h) needs k "
      "from 0.00625 to 1.25");
  EXPECT_DOUBLE_EQ(read("k,note,P\n0.1,a,5\n0.2,b,4\n0.3,c,3\n")(0.2), 4);
  EXPECT_DOUBLE_EQ(read("P,k\n5,0.1\n4,0.2\n3,0.3\n")(0.2), 4);
}

TEST(SpectrumTable, TheHeadersRedshiftIsReadWhateverSurroundsIt) {
  const test::Scratch scratch;
  for (const char* line :
       {"at redshift z=0.5 99 rows", "at redshift\u00a0z=0.5, linear", "at redshift z=0,5"}) {
    const std::string path = scratch.write("pk.dat", fmt::format("# P(k) {}\n1 5\n2 4\n3 3\n", line));
    EXPECT_EQ(read_spectrum(path, std::nullopt).redshift, 0.5) << line;
  }
}

Catalog moving_along_y(std::vector<double> velocities) {
  Catalog catalog =
      test::catalog_of(std::vector(velocities.size(), std::array{1.0, 5.0, 2.0}), Box{{20, 10, 30}});
  catalog.set("vy", std::move(velocities));
  catalog.redshift = 0;
  catalog.cosmology = Cosmology{.Omega_m = 1};
  return catalog;
}

TEST(RedshiftSpace, TheShiftIsVelocityOverComovingHubbleRate) {
  Catalog catalog = moving_along_y({300, -100});
  catalog.redshift = 3;  // H / (1 + z) = 200
  const Catalog shifted = to_redshift_space(catalog, Axis::y);
  EXPECT_THAT(shifted.reals("y"), testing::ElementsAre(testing::DoubleEq(6.5), testing::DoubleEq(4.5)));
  EXPECT_EQ(shifted.reals("x").data(), catalog.reals("x").data());
  EXPECT_EQ(shifted.reals("z").data(), catalog.reals("z").data());
}

TEST(RedshiftSpace, PositionsWrapAsOftenAsNeededButOnlyInABox) {
  Catalog catalog = moving_along_y({500, 1800, -1800, std::nextafter(-500, -501)});
  const Catalog shifted = to_redshift_space(catalog, Axis::y);
  EXPECT_THAT(shifted.reals("y"),
              testing::ElementsAre(0, 3, 7, testing::AllOf(testing::Ge(0), testing::Lt(10))));
  catalog.box.reset();
  EXPECT_EQ(to_redshift_space(catalog, Axis::y).reals("y")[2], -13);
}

TEST(RedshiftSpace, NothingUnknownIsGuessed) {
  Catalog catalog = moving_along_y({0, std::nan("")});
  EXPECT_REFUSED(to_redshift_space(catalog, Axis::y), "row 2");
  EXPECT_REFUSED(to_redshift_space(catalog, Axis::z), "no column \"vz\"");
  catalog.cosmology.reset();
  EXPECT_REFUSED(to_redshift_space(catalog, Axis::y), "cosmology, which is unknown");
  catalog.redshift.reset();
  EXPECT_REFUSED(to_redshift_space(catalog, Axis::y), "redshift, which is unknown");
}

}  // namespace
}  // namespace cosmoloom::models
