#include "scene.hpp"

namespace cosmoloom::test {
namespace {

Summary means_of(const Json& occupation, const Catalog& halos) {
  return result_of({{"hod", occupation},
                    {"result", {{"type", "mean_occupation"}, {"tracers", "@hod"}, {"halos", "@halos"}}}},
                   {{"halos", halos}});
}

TEST(MeanOccupation, FollowsTheFormulaOfZhengEtAl) {
  const Summary curves =
      result_of({{"hod", zheng07()},
                 {"result", {{"type", "mean_occupation"}, {"tracers", "@hod"}, {"mass", {1e12, 1e14}}}}},
                {});
  const double central = (1 + std::erf(-0.5 / 0.3)) / 2,
               satellites = std::pow((1e14 - std::pow(10, 12.3)) / std::pow(10, 13.2), 0.9);
  EXPECT_THAT(curves.values, testing::Pointwise(testing::DoubleNear(1e-9),
                                                {central, 1.0, 0.0, satellites, central, 1 + satellites}));
  EXPECT_EQ(curves.axes[0].labels[1], "satellites");
  EXPECT_REFUSED(result_of({{"hod", zheng07({{"Acent", 1}})},
                            {"result", {{"type", "mean_occupation"}, {"tracers", "@hod"}}}},
                           {}),
                 R"("concentration_rank", so "halos" are needed)");
}

TEST(MeanOccupation, ItsNumbersAreSumsOverTheHalosForAnyParameters) {
  const Catalog halos = clumpy_halos(6000);
  std::mt19937 engine(3);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 20; ++trial) {
    const double cut = 12.1 + uniform(engine), width = trial % 2 == 0 ? 0 : 0.5 * uniform(engine);
    const double m0 = 12 + 1.7 * uniform(engine), alpha = 0.5 + uniform(engine);
    double centrals = 0, satellites = 0, mass_sum = 0;
    for (const double mass : halos.reals("mass")) {
      const double central = (1 + std::erf((std::log10(mass) - cut) / width)) / 2;
      const double others = std::pow(std::max(mass - std::pow(10, m0), 0.0) / std::pow(10, 13.2), alpha);
      centrals += central;
      satellites += others;
      mass_sum += (central + others) * mass;
    }
    const Summary means =
        means_of(zheng07({{"logMmin", cut}, {"sigma_logM", width}, {"logM0", m0}, {"alpha", alpha}}), halos);
    const double galaxies = centrals + satellites;
    EXPECT_NEAR(*means.number_density * side * side * side / galaxies, 1, 2e-3);
    EXPECT_NEAR(extra(means, "satellite_fraction"), satellites / galaxies, 1e-3);
    EXPECT_NEAR(extra(means, "log_mean_halo_mass"), std::log10(mass_sum / galaxies), 1e-3);
    EXPECT_TRUE(std::isnan(extra(means, "linear_bias"))) << "the cosmology has no spectrum";
  }
}

TEST(MeanOccupation, TheLinearBiasIsThatOfTinkerEtAl) {
  Catalog halos = clumpy_halos(10);
  halos.set("mass", std::vector(10, 1e14));
  halos.redshift = 0;
  halos.cosmology = Cosmology{.Omega_m = 0.3, .h = 0.7, .Omega_b = 0.05, .n_s = 0.96, .sigma8 = 0.8};
  // From Colossus, for 200 times the mean and the virial overdensity.
  EXPECT_NEAR(extra(means_of(zheng07(), halos), "linear_bias"), 2.128, 0.01);
  halos.mass_definition = MassDefinition::vir;
  EXPECT_NEAR(extra(means_of(zheng07(), halos), "linear_bias"), 2.233, 0.01);
}

}  // namespace
}  // namespace cosmoloom::test
