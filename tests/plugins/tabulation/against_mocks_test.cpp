#include <cosmoloom/covariance.hpp>

#include "scene.hpp"

namespace cosmoloom::test {
namespace {

const Json wp_bins{{"rp", {0.1, 0.4, 1.5, 6}}, {"pi_max", 12}}, multipole_bins{{"s", {0.3, 1.2, 3, 8}}};

/// A table and populated mocks of the same galaxies.
class TableAndMocks : public testing::Test {
 protected:
  Json nodes{{"hod", zheng07()}}, tracers{"@hod"}, hosts{{"halos", "@halos"}};
  Json of_table = Json::object(), of_expectation = Json::object(), of_measurement{{"catalog", "@observed"}};
  std::vector<NamedValue> inputs{{"halos", clumpy_halos()}};

  /// The table has few sites here, so it is allowed as much noise as the mocks' mean.
  void expect_agreement(const std::string& statistic, const Json& bins) {
    constexpr double mocks = 150;
    nodes["galaxies"] = with({{"type", "populate"}, {"tracers", tracers}}, hosts);
    if (!nodes.contains("observed"))
      nodes["observed"] = {{"type", "redshift_space"}, {"catalog", "@galaxies"}};
    nodes["measured"] = with(with({{"type", statistic}}, bins), of_measurement);
    nodes["table"] =
        with(with({{"type", "tabulate_pairs"}, {"oversampling", 0.06}, {"regions_per_side", 0}}, bins),
             with(hosts, of_table));
    nodes["result"] = {{"type", "mock_covariance"}, {"model", "@measured"}, {"mocks", mocks}};
    const auto drawn = result_of<Covariance>(nodes, inputs);
    nodes["result"] = with({{"type", "expected_correlation"},
                            {"table", "@table"},
                            {"tracers", tracers},
                            {"sample_variance", false}},
                           of_expectation);
    const Summary expected = result_of(nodes, inputs);

    require_same_bins(expected, "the table", drawn.mean, "the mocks");
    const std::size_t size = expected.values.size();
    for (std::size_t bin = 0; bin < size; ++bin) {
      EXPECT_NEAR(expected.values[bin], drawn.mean.values[bin],
                  4 * std::sqrt(2 * drawn.matrix[bin * (size + 1)] / mocks))
          << expected.label(bin);
    }
    EXPECT_NEAR(*expected.number_density / *drawn.mean.number_density, 1, 0.02);
  }

  /// About one for every 1e12 Msun/h above the lightest halos, some of which have none or one.
  void add_particles() {
    const auto galaxies =
        call<Catalog>("hod", R"({"logM_cut": 5, "logM1": 12, "nfw_rescale": 0.6, "alpha_s": 1.4})", inputs);
    inputs.emplace_back("particles", call<Catalog>("select_range", R"({"column": "is_central", "max": 1})",
                                                   {{"catalog", galaxies}}));
    hosts["particles"] = "@particles";
  }
};

TEST_F(TableAndMocks, AgreeOnWp) { expect_agreement("projected_correlation", wp_bins); }

TEST_F(TableAndMocks, AgreeOnXiInRealSpace) {
  nodes["observed"] = {{"type", "subsample"}, {"catalog", "@galaxies"}, {"fraction", 1}};
  nodes["hod"]["alpha_c"] = 0.5;  // Which a table in real space need not cover
  of_table["redshift_space"] = false;
  expect_agreement("correlation", {{"r", {0, 0.3, 1, 5}}});
}

TEST_F(TableAndMocks, AgreeInCylindersAndWedgesAlongAnotherAxis) {
  nodes["observed"] = {{"type", "redshift_space"}, {"catalog", "@galaxies"}, {"los", "x"}};
  of_table["los"] = of_measurement["los"] = "x";
  expect_agreement("correlation", {{"rp", {0.1, 1, 4}}, {"pi", {0.5, 2, 8}}});
  expect_agreement("correlation", {{"s", {0.5, 2, 6}}, {"mu", {0, 0.8, 1}}});
}

TEST_F(TableAndMocks, AgreeOnMultipolesBetweenTheNodesOfTheVelocityBias) {
  nodes["hod"].update({{"alpha_c", 0.55}, {"alpha_s", 0.7}});
  of_table = {{"alpha_c", {0.3, 0.7}}, {"alpha_s", {0.55, 0.8}}};
  expect_agreement("correlation_multipoles", multipole_bins);
}

TEST_F(TableAndMocks, AgreeForAnotherProfile) {
  nodes["hod"].update({{"nfw_rescale", 1.5}, {"exp_frac", 0.3}, {"exp_scale", 0.8}});
  of_table = {{"nfw_rescale", {1.3, 1.7}}, {"exp_frac", {0, 1}}, {"exp_scale", 0.8}};
  expect_agreement("projected_correlation", wp_bins);
}

TEST_F(TableAndMocks, AgreeOnParticlesWithAPreferenceAmongThem) {
  add_particles();
  nodes["hod"].update({{"s", 0.6}, {"alpha_s", 0.8}, {"logM1", 13.4}});
  of_table = {{"s_distance", {-0.2, 0.8}}, {"alpha_s", 0.8}};
  expect_agreement("projected_correlation", wp_bins);
  expect_agreement("correlation_multipoles", multipole_bins);
}

TEST_F(TableAndMocks, AgreeOnAssemblyBias) {
  nodes["hod"].update({{"Acent", 0.4}, {"Asat", -0.6}, {"Bcent", -0.5}, {"Bsat", 0.5}});
  of_table["properties"] = {"environment_rank", "concentration_rank"};
  expect_agreement("projected_correlation", wp_bins);
}

TEST_F(TableAndMocks, AgreeOnAPluginsOccupationWithAStepAndConformity) {
  nodes.erase("hod");
  inputs.emplace_back(
      "hod", Occupation{.tracer = "spinning",
                        .properties = {"spin"},
                        .centrals = [](const Host& host) { return host.properties[0] > 0.9 ? 0.6 : 0.05; },
                        .satellites =
                            [](const Host& host, std::string_view central) {
                              return host.mass / (central.empty() ? 2e14 : 1e13);
                            }});
  of_table["properties"] = "spin";
  expect_agreement("projected_correlation", wp_bins);
}

TEST_F(TableAndMocks, AgreeOnTwoTracersTogetherAloneAndCrossed) {
  nodes["hod"] = {{"type", "lrg_occupation"}, {"logM_cut", 12.7}, {"logM1", 13.4}, {"ic", 0.7}};
  nodes["elg"] = {{"type", "elg_occupation"},
                  {"logM_cut", 12.2},
                  {"logM1", 13.8},
                  {"logM1_EL", 13.1},
                  {"sigma", 0.5},
                  {"p_max", 0.6},
                  {"exp_frac", 1}};
  tracers.push_back("@elg");
  of_table["exp_frac"] = {0, 1};
  expect_agreement("projected_correlation", wp_bins);

  for (const int t : {0, 1}) {
    nodes[fmt::format("only{}", t)] = {
        {"type", "select_range"}, {"catalog", "@observed"}, {"column", "tracer"}, {"min", t}, {"max", t + 1}};
  }
  of_measurement = {{"catalog", "@only1"}};
  of_expectation = {{"select", 1}};
  expect_agreement("projected_correlation", wp_bins);
  of_measurement = {{"catalog", "@only0"}, {"with", "@only1"}};
  of_expectation = {{"with", 1}};
  expect_agreement("projected_correlation", wp_bins);
}

}  // namespace
}  // namespace cosmoloom::test
