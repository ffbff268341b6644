#include <cosmoloom/files.hpp>

#include <numbers>

#include "models/tabulation/pair_table.hpp"
#include "scene.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

using models::PairTable;

PairTable table_of(const Catalog& halos, const Json& options) {
  return call<PairTable>("tabulate_pairs",
                         with({{"oversampling", 0.02}, {"regions_per_side", 3}}, options).dump(),
                         {{"halos", halos}});
}

const PairTable& plain_table() {
  static const PairTable table = table_of(clumpy_halos(), {{"rp", {0.1, 1, 5}}, {"pi_max", 10}});
  return table;
}

Summary predict(const PairTable& table, const Json& occupation, const Json& options = Json::object()) {
  return result_of(
      {{"hod", occupation},
       {"result",
        with({{"type", "expected_correlation"}, {"table", "@table"}, {"tracers", "@hod"}}, options)}},
      {{"table", table}});
}

/// A central in every halo, and no satellite.
Json all_halos() { return zheng07({{"logMmin", 5}, {"logM0", 20}}); }

TEST(PairTable, ACentralInEveryHaloGivesTheHalosOwnCorrelation) {
  const Catalog halos = clumpy_halos();
  const Json bins{{"s", {0.5, 2, 8}}, {"ell", {0, 2}}, {"mu_bins", 10}};
  const auto shifted = call<Catalog>("redshift_space", "", {{"catalog", halos}});
  const auto measured = call<Summary>("correlation_multipoles", bins.dump(), {{"catalog", shifted}});
  const Summary expected = predict(table_of(halos, bins), all_halos());
  EXPECT_THAT(expected.values, testing::Pointwise(testing::DoubleNear(2e-3), measured.values));
  EXPECT_THAT(expected.extras.numbers("one_halo"), testing::Each(0.0));
  EXPECT_EQ(expected.realisations, 0);
}

TEST(PairTable, ThinnedHalosStandForAllOfThem) {
  const Catalog halos = clumpy_halos(12000);
  const Json bins{{"r", {2, 6}}};
  const double measured = call<Summary>("correlation", bins.dump(), {{"catalog", halos}}).values[0];
  const PairTable table = table_of(halos, with(bins, {{"redshift_space", false}, {"oversampling", 0.003}}));
  const Summary expected = predict(table, all_halos());
  EXPECT_NEAR(expected.values[0], measured, 0.02);
  EXPECT_GT(std::abs(expected.values[0] - measured), 1e-5) << "no halo was left out";
  EXPECT_NEAR(*expected.number_density * side * side * side, 12000, 1e-6);
}

TEST(PairTable, TheOneHaloTermOfCentralsAndRareSatellitesIsTheNfwProfile) {
  Catalog halos = clumpy_halos(400);
  for (const auto& [name, value] : {std::pair{"mass", 1e14}, {"radius", 1.0}, {"concentration", 5.0}})
    halos.set(name, std::vector(halos.size(), value));
  const std::vector<double> edges{0.1, 0.3, 1, 2};
  const PairTable table = table_of(halos, {{"r", edges}, {"redshift_space", false}, {"oversampling", 0.2}});
  const Summary expected =
      predict(table, zheng07({{"logMmin", 5}, {"logM0", 5}, {"logM1", 18}, {"alpha", 1}}));
  const auto enclosed = [](double r) {
    return std::log1p(5 * std::min(r, 1.0)) - 1 / (1 + 0.2 / std::min(r, 1.0));
  };
  const std::vector<double> one_halo = expected.extras.numbers("one_halo"),
                            two_halo = expected.extras.numbers("two_halo");
  for (std::size_t bin = 0; bin < 3; ++bin) {
    const double pairs = 2 * 400 * 1e-4 * (enclosed(edges[bin + 1]) - enclosed(edges[bin])) / enclosed(1);
    const double shell = 4 * std::numbers::pi / 3 * (std::pow(edges[bin + 1], 3) - std::pow(edges[bin], 3));
    const double xi = pairs / (400.0 * 399 * shell / std::pow(side, 3));
    EXPECT_NEAR(one_halo[bin], xi, 0.005 * xi + 1e-7);
    EXPECT_DOUBLE_EQ(one_halo[bin] + two_halo[bin], expected.values[bin]);
  }
}

TEST(PairTable, ItsSampleVarianceIsTheScatterBetweenBoxes) {
  constexpr int boxes = 40;
  std::array<double, 2> sum{}, squares{}, stated{};
  for (int box = 0; box < boxes; ++box) {
    const Json options{{"rp", {0.3, 1.2, 4}},
                       {"pi_max", 5},
                       {"regions_per_side", 6},
                       {"mass_bins", 6},
                       {"oversampling", 0.01}};
    const Summary wp = predict(table_of(clumpy_halos(1200, 100 + box), options),
                               zheng07({{"logMmin", 12}, {"logM1", 14.3}}));
    for (std::size_t bin = 0; bin < 2; ++bin) {
      sum[bin] += wp.values[bin];
      squares[bin] += wp.values[bin] * wp.values[bin];
      stated[bin] += wp.model_error.value().covariance[3 * bin] / boxes;
    }
  }
  // The scatter of 40 boxes is known to 11%.
  for (std::size_t bin = 0; bin < 2; ++bin)
    EXPECT_NEAR(std::sqrt(stated[bin] * (boxes - 1) / (squares[bin] - sum[bin] * sum[bin] / boxes)), 1, 0.35);
}

TEST(PairTable, IsReadBackFromItsFileUnlessThatIsNewerOrDamaged) {
  const Scratch scratch;
  const PairTable table = table_of(
      clumpy_halos(), {{"s", {1, 2, 5}}, {"alpha_c", {0, 0.1}}, {"properties", "concentration_rank"}});
  const std::string file = Json{{"path", scratch.path("table.h5")}}.dump();
  call<PairTable>("write_pair_table", file, {{"table", table}});
  const Json occupation = zheng07({{"alpha_c", 0.05}, {"Acent", 0.2}});
  const Summary before = predict(table, occupation),
                after = predict(call<PairTable>("read_pair_table", file), occupation);
  EXPECT_EQ(after.values, before.values);
  EXPECT_EQ(after.model_error.value().fingerprint, before.model_error.value().fingerprint);
  require_same_bins(after, "the file", before, "the table");

  const Record stored = read_record(scratch.path("table.h5"));
  EXPECT_EQ(stored.get<std::int64_t>("format_version"), 1);
  write_record(scratch.path("table.h5"), Record(stored).set("format_version", std::int64_t{2}));
  EXPECT_REFUSED(call<PairTable>("read_pair_table", file), "version 2");
  write_record(scratch.path("table.h5"), Record(stored).set("central_pairs", std::vector{1.0}));
  EXPECT_REFUSED(call<PairTable>("read_pair_table", file), "table.h5: the table's pairs do not match");
}

TEST(PairTable, RefusesByNameWhatItDoesNotCover) {
  EXPECT_REFUSED(predict(plain_table(), zheng07({{"alpha_c", 0.2}})),
                 "alpha_c = 0.2, but the table was made for alpha_c = 0");
  EXPECT_REFUSED(predict(plain_table(), zheng07({{"s", 0.2}})), R"(give tabulate_pairs "s_distance")");
  EXPECT_REFUSED(predict(plain_table(), zheng07({{"Bsat", 0.2}})),
                 R"(add "environment_rank" to "properties")");
  EXPECT_REFUSED(predict(plain_table(), zheng07(), {{"select", 1}}), "there is no tracer 1");
  EXPECT_REFUSED(predict(plain_table(), zheng07(), {{"with", 0}}), "leaves none");
  const PairTable ranged =
      table_of(clumpy_halos(100), {{"r", {1, 2}}, {"alpha_s", {0.9, 1.1}}, {"regions_per_side", 0}});
  EXPECT_REFUSED(predict(ranged, zheng07()), "the table has no regions");
  EXPECT_REFUSED(predict(ranged, zheng07({{"alpha_s", 1.2}}), {{"sample_variance", false}}),
                 "alpha_s = 1.2, but the table covers 0.9 to 1.1");
}

TEST(PairTable, RefusesBinsAndHalosThatItCannotCount) {
  Catalog halos = clumpy_halos(100);
  EXPECT_REFUSED(table_of(halos, {{"rp", {1, 2}}}), "give rp and pi_max for wp");
  EXPECT_REFUSED(table_of(halos, {{"r", 1}}), "r has one edge");
  EXPECT_REFUSED(table_of(halos, {{"rp", {1, 2}}, {"pi_max", 40}}), "half the box");
  EXPECT_REFUSED(table_of(halos, {{"r", {1, 2}}, {"alpha_s", {1.1, 0.9}}}), "alpha_s must increase");
  EXPECT_REFUSED(table_of(halos, {{"r", {1, 2}}, {"s_v", 0.1}}), R"(need "particles")");
  EXPECT_REFUSED(table_of(halos, {{"r", {1, 2}}, {"alpha_s", {0.5, 0.501, 0.502, 1.5}}}), "would swing");
  halos.set("multiplicity", std::vector(100, 2.0));
  EXPECT_REFUSED(table_of(halos, {{"r", {1, 2}}}), "multiplicity");
  halos.box.reset();
  EXPECT_REFUSED(table_of(halos, {{"r", {1, 2}}}), "periodic box");
}

TEST(PairTable, SaysWhenHalosHaveTooFewParticlesForTheirSatellites) {
  const Catalog halos = clumpy_halos(200);
  Catalog particles = halos;
  particles.set("halo_id", std::vector(halos.ids().begin(), halos.ids().end()));
  const auto table = call<PairTable>("tabulate_pairs", R"({"r": [1, 2], "oversampling": 0.01})",
                                     {{"halos", halos}, {"particles", particles}});
  // With one particle, the fraction is about half the mean number.
  const auto with_mean = [&](double mean) {
    const Occupation occupation{
        "few", {}, [](const Host&) { return 1.0; }, [=](const Host&, std::string_view) { return mean; }};
    return call<Summary>("expected_correlation", "", {{"table", table}, {"tracers", occupation}});
  };
  EXPECT_EQ(with_mean(0.005).caveat, "");
  EXPECT_THAT(with_mean(0.04).caveat, HasSubstr("no free particle"));
  EXPECT_THAT([&] { with_mean(0.5); },
              testing::ThrowsMessage<std::exception>(HasSubstr("over 5% of the satellites")));
}

TEST(PairTable, AModelWithNoGalaxiesIsUndefined) {
  const Summary empty = predict(plain_table(), zheng07({{"logMmin", 25}, {"logM0", 25}}));
  EXPECT_EQ(empty.number_density, 0);
  EXPECT_TRUE(std::isnan(empty.values[0]));
}

TEST(PairTable, WarnsWhenTheOccupationNeedsLighterHalos) {
  const auto messages = [](double cut) {
    const auto occupation = call<Occupation>("lrg_occupation", Json{{"logM_cut", cut}, {"logM1", 14}}.dump());
    return call_node("expected_correlation", "", {{"table", plain_table()}, {"tracers", occupation}})
        .messages;
  };
  EXPECT_THAT(messages(12), testing::ElementsAre(HasSubstr("warning")));
  EXPECT_THAT(messages(13.3), testing::IsEmpty());
}

}  // namespace
}  // namespace cosmoloom::test
