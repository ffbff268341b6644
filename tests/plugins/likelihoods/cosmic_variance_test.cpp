#include <cosmoloom/covariance.hpp>
#include <cosmoloom/regions.hpp>

#include <numbers>
#include <set>

#include "spatial/tiling.hpp"
#include "support/by_region.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

// Data and model that do not share their halos.

namespace cosmoloom::test {
namespace {

constexpr auto pinned_points = R"({"outputs": ["covariance", "mock", "xi"], "nodes": {
  "halos": {"type": "uniform_points", "box": 100, "count": 4000, "seed": 1},
  "galaxies": {"type": "subsample", "catalog": "@halos", "fraction": 0.5},
  "xi": {"type": "correlation", "catalog": "@galaxies", "r": [1, 2, 3]},
  "covariance": {"type": "mock_covariance", "model": "@xi", "mocks": 200, "cosmic_variance": "box"},
  "mock": {"type": "mock_data", "model": "@xi", "independent": true}}})";

/// Of xi in a shell, for uniform points in a box of 100 Mpc/h: one over the expected number of pairs.
double poisson_variance(double points, double inner, double outer) {
  const double shell = 4 * std::numbers::pi / 3 * (std::pow(outer, 3) - std::pow(inner, 3));
  return 2e6 / (points * (points - 1) * shell);
}

TEST(CosmicVariance, OfUniformHalosIsTheirPoissonNoiseByTiles) {
  Pipeline pipeline(pinned_points);
  const auto covariance = pipeline.get<Covariance>("covariance");
  EXPECT_THAT(pipeline.messages(), HasSubstr("copies of each of 125 regions"));
  // 122 samples give a variance to 13%, and 200 mocks to 10%.
  EXPECT_NEAR(covariance.halo_matrix[0] / poisson_variance(4000, 1, 2), 1, 0.4);
  EXPECT_NEAR(covariance.halo_matrix[3] / poisson_variance(4000, 2, 3), 1, 0.4);
  EXPECT_NEAR(covariance.matrix[3] / poisson_variance(2000, 2, 3), 1, 0.3);
  EXPECT_FALSE(covariance.draws_only);
  EXPECT_EQ(Covariance::from_record(covariance.to_record()).halo_matrix[3], covariance.halo_matrix[3]);
}

TEST(CosmicVariance, OfUniformHalosFromAFileIsTheirPoissonNoiseByRegions) {
  const Scratch scratch;
  const Catalog points = uniform_catalog(4000, cube(100), 5);
  std::string table = "x,y,z,mass\n";
  for (std::size_t i = 0; i < points.size(); ++i)
    table += fmt::format("{},{},{},1e13\n", points.reals("x")[i], points.reals("y")[i], points.reals("z")[i]);
  Pipeline pipeline(
      pinned_points,
      {fmt::format(R"(nodes.halos={{"type": "read_catalog", "path": "{}", "box": 100, "redshift": 0,
                                    "cosmology": {{"Omega_m": 0.3, "h": 0.7}}}})",
                   scratch.write("halos.csv", table)),
       R"(nodes.galaxies={"type": "hod", "halos": "@halos", "logM_cut": 13, "logM1": 20})"});
  const auto covariance = pipeline.get<Covariance>("covariance");
  EXPECT_THAT(pipeline.messages(), HasSubstr("waves of"));
  EXPECT_NEAR(covariance.halo_matrix[0] / poisson_variance(4000, 1, 2), 1, 0.4);
  EXPECT_NEAR(covariance.halo_matrix[3] / poisson_variance(4000, 2, 3), 1, 0.4);
  EXPECT_EQ(pipeline.evaluations("halos"), 1);

  pipeline.get<Summary>("mock");
  EXPECT_THAT(pipeline.messages(), AllOf(HasSubstr("cannot be drawn anew"), HasSubstr("closure test")));
}

TEST(CosmicVariance, OfAPinnedFieldIsItsScatterOverSeeds) {
  const std::string nodes = R"({"outputs": "covariance", "nodes": {
    "pk": {"type": "linear_spectrum", "cosmology": {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 1, "sigma8": 0.8}},
    "field": {"type": "lognormal_field", "spectrum": "@pk", "box": 200, "mesh": 8, "seed": 1},
    "galaxies": {"type": "poisson_sample", "field": "@field", "density": 5e-4},
    "xi": {"type": "correlation", "catalog": "@galaxies", "r": [20, 40]},
    "covariance": {"type": "mock_covariance", "model": "@xi", "mocks": 120, "cosmic_variance": "box", "regions": 60}}})";
  Pipeline pinned(nodes), free(nodes, {"nodes.field.seed=null"});
  const auto split = pinned.get<Covariance>("covariance"), whole = free.get<Covariance>("covariance");
  EXPECT_GT(split.halo_matrix[0], 0.5 * split.matrix[0]);
  EXPECT_NEAR(std::log(split.matrix[0] / whole.matrix[0]), 0, 0.7);
  EXPECT_EQ(whole.halo_matrix.size(), 0);
  EXPECT_THAT(free.messages(), HasSubstr("holds the cosmic variance already"));
}

TEST(CosmicVariance, OfASurveyAlsoHoldsTheResponseToTheMeanDensity) {
  const std::string counts =
      R"(nodes.xi={"type": "knn", "catalog": "@galaxies", "k": 1, "r": 5, "queries": {"grid": 15}})";
  Pipeline box(pinned_points, {counts, "nodes.covariance.regions=27"}),
      survey(pinned_points,
             {counts, "nodes.covariance.regions=27", "nodes.covariance.cosmic_variance=survey"});
  const auto periodic = box.get<Covariance>("covariance"), open = survey.get<Covariance>("covariance");
  EXPECT_EQ(open.halo_matrix[0], periodic.halo_matrix[0]);
  // The CDF is 1 - exp(-nV), and n scatters as 4000 Poisson points do.
  const double expected = 2e-3 * 4 * std::numbers::pi / 3 * 125, slope = expected * std::exp(-expected);
  EXPECT_NEAR(std::log((open.matrix[0] - periodic.matrix[0]) / (slope * slope / 4000)), 0, 0.9);
}

TEST(CosmicVariance, IsLeftOutOfAClosureTestWhichSaysSo) {
  Pipeline pipeline(pinned_points, {"nodes.covariance.cosmic_variance=none", "nodes.mock.independent=false"});
  EXPECT_TRUE(pipeline.get<Covariance>("covariance").draws_only);
  pipeline.get<Summary>("mock");
  EXPECT_THAT(pipeline.messages(), AllOf(HasSubstr("too small for any other"), HasSubstr("closure test")));
}

TEST(CosmicVariance, NeedsAPeriodicBox) {
  const Scratch scratch;
  Pipeline pipeline(pinned_points,
                    {fmt::format(R"(nodes.halos={{"type": "read_catalog", "path": "{}"}})",
                                 scratch.write("few.csv", "x,y,z\n0,0,0\n1,0,0\n0,2,0\n0,0,3\n")),
                     R"(nodes.xi={"type": "pair_counts", "catalog": "@galaxies", "r": [0, 2.1]})"});
  EXPECT_REFUSED(pipeline.get<Covariance>("covariance"), "in a periodic box");
}

TEST(IndependentData, HaveOtherHalosWithTheSameSettings) {
  const auto measured = [](std::vector<std::string> settings) {
    settings.insert(settings.end(), {"nodes.galaxies.fraction=1", "nodes.halos.count=500"});
    Pipeline pipeline(pinned_points, settings);
    const auto data = pipeline.get<Summary>("mock");
    EXPECT_EQ(data.number_density, 5e-4);
    return std::pair(data.values, pipeline.get<Summary>("xi").values);
  };
  const auto [data, model] = measured({});
  EXPECT_NE(data, model);
  EXPECT_EQ(measured({"nodes.mock.independent=false"}).first, model);
  const auto [other_data, same_model] = measured({"seed=7"});
  EXPECT_NE(other_data, data);
  EXPECT_EQ(same_model, model);
}

TEST(Tiles, FillTheBoxWithOneRegionAndKeepParticlesWithTheirHalos) {
  Catalog halos = catalog_of({{1, 1, 4.9}, {6, 1, 1}}, cube(10));
  Catalog particles = catalog_of({{1, 1, 5.1}, {4.9, 1, 1}}, cube(10));
  particles.set("halo_id", std::vector<std::int64_t>{0, 1});
  const Catalog hosts = tiled(halos, {2, 0}), members = tiled(particles, {2, 0}, &halos);
  ASSERT_EQ(members.size(), 8);
  EXPECT_THAT((RegionGrid{cube(10), 2}.counts(hosts.positions())), testing::Each(1));
  EXPECT_EQ(std::set(hosts.ids().begin(), hosts.ids().end()).size(), 8);
  for (std::size_t i = 0; i < 8; ++i) {
    EXPECT_EQ(members.integers("halo_id")[i], hosts.ids()[i]);
    EXPECT_NEAR(wrap(members.reals("z")[i] - hosts.reals("z")[i], 10), 0.2, 1e-12);
  }
}

TEST(KnnByRegion, CountsEachRegionsQueriesWithNeighboursFromAnywhere) {
  const Catalog objects = uniform_catalog(300, {{20, 24, 28}}, 3);
  const RegionGrid grid{*objects.box, 2};
  const auto [x, y, z] = objects.positions();
  for (const std::string los : {"x", "y", "z"}) {
    const Json node{{"type", "dd_knn"}, {"catalog", "@drawn"}, {"k", 3},    {"rp", 2.5},
                    {"pi", 2.5},        {"shape", "cylinder"}, {"los", los}};
    const Summary found = with_regions({{"result", node}}, {{"objects", objects}}, 2);
    std::vector<double> passed(8);
    for (std::size_t i = 0; i < objects.size(); ++i) {
      int inside = 0;
      for (std::size_t j = 0; j < objects.size(); ++j) {
        const std::array d{std::remainder(x[i] - x[j], 20), std::remainder(y[i] - y[j], 24),
                           std::remainder(z[i] - z[j], 28)};
        const double along = d.at(los[0] - 'x');
        inside +=
            std::abs(along) <= 2.5 && d[0] * d[0] + d[1] * d[1] + d[2] * d[2] - along * along <= 6.25 ? 1 : 0;
      }
      if (inside >= 3) passed[grid.region_of(x[i], y[i], z[i])] += 1;
    }
    const std::vector<double> queries = grid.counts(objects.positions());
    const double cdf = found.values[0];
    for (std::size_t region = 0; region < 8; ++region)
      EXPECT_NEAR(found.by_region[region], (passed[region] - cdf * queries[region]) / 300 + cdf / 8, 1e-12);
  }
}

TEST(MockCovariance, IsMadeWhereTheModelFitsTheData) {
  Pipeline pipeline(R"({"outputs": "covariance",
    "parameters": {"a": {"prior": [-3, 3]}, "b": {"prior": [-2, 2]}}, "nodes": {
    "curve": {"type": "toy_curve", "c": ["$a", "$b"], "exponential": true, "noise": 0.02},
    "data": {"type": "toy_curve", "c": [1.2, -1.3], "exponential": true, "noise": 0},
    "covariance": {"type": "mock_covariance", "model": "@curve", "data": "@data", "mocks": 20}}})");
  const auto covariance = pipeline.get<Covariance>("covariance");
  EXPECT_THAT(covariance.draws.value().parameters,
              testing::Pointwise(testing::DoubleNear(0.03), {1.2, -1.3}));
}

/// A fit of the fraction of uniform points that is kept, from the void probability.
constexpr auto fraction_fit = R"({"outputs": "posterior",
  "parameters": {"fraction": {"value": 0.8, "prior": [0.5, 1]}}, "nodes": {
  "halos": {"type": "uniform_points", "box": 100, "count": 200, "seed": 1},
  "galaxies": {"type": "subsample", "catalog": "@halos", "fraction": "$fraction"},
  "cdf": {"type": "knn", "catalog": "@galaxies", "k": 1, "r": 11, "queries": {"grid": 8}},
  "data": {"type": "mock_data", "model": "@cdf", "independent": true},
  "covariance": {"type": "mock_covariance", "model": "@cdf", "mocks": 40},
  "likelihood": {"type": "gaussian_likelihood", "model": "@cdf", "data": "@data", "covariance": "@covariance"},
  "posterior": {"type": "nested", "likelihood": "@likelihood", "live_points": 20}}})";

TEST(CoverageCommand, RedrawsBothSimulationsAndShowsErrorsThatLackCosmicVariance) {
  const Scratch scratch;
  scratch.write("fit.json", fraction_fit);
  const Finished finished =
      run_command({"coverage", "fit.json", "--data-sets", "48", "--simulations", "24", "--json", "--timings"},
                  scratch.path());
  ASSERT_EQ(finished.status, 0) << finished.err;
  const Json coverage = Json::parse(finished.out)["posterior_coverage"];
  EXPECT_EQ(coverage["simulations"], 24);
  EXPECT_THAT(finished.err, testing::ContainsRegex("covariance +24 "));
  // Keeping 80% of the points leaves about a fifth of their variance to the draws.
  EXPECT_GT(coverage["parameters"]["fraction"]["rms_pull"], 1.3);
  EXPECT_THAT(finished.err, HasSubstr("of fraction is"));
}

TEST(CoverageCommand, RefusesObservedData) {
  const Scratch scratch;
  scratch.write("fit.json", fraction_fit);
  scratch.write("data.txt", "0.6\n");
  const Finished finished =
      run_command({"coverage", "fit.json", "--set",
                   R"(nodes.data={"type": "read_summary", "path": "data.txt", "like": "@cdf"})"},
                  scratch.path());
  EXPECT_EQ(finished.status, 2);
  EXPECT_THAT(finished.err, HasSubstr("no truth to compare with"));
}

}  // namespace
}  // namespace cosmoloom::test
