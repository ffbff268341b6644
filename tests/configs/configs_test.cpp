#include <nlohmann/json.hpp>

#include <cmath>
#include <filesystem>
#include <set>

#include "graph/json.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

namespace fs = std::filesystem;

// These need files of the user's, and have tests of their own.
constexpr auto from_file = "hod_recovery_from_file.json", own_fit = "hod_fit.json";
constexpr auto sdss = "sdss_hod.json", sdss_multipoles = "sdss_hod_multipoles.json";

/// The arguments that run a shipped pipeline at the size that tiny.json gives for `shrunk_like`.
std::vector<std::string> tiny_run(const std::string& config, const std::string& shrunk_like) {
  std::vector<std::string> arguments{"run", source_path("configs/" + config), "--json"};
  const Json tiny = parse_json(read_bytes(source_path("tests/configs/tiny.json")), "tiny.json");
  for (const Json& assignment : tiny.value(shrunk_like, Json::array()))
    arguments.insert(arguments.end(), {"--set", assignment.get<std::string>()});
  return arguments;
}

std::set<std::string> shipped_configs() {
  std::set<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(source_path("configs"))) {
    if (entry.path().extension() == ".json")
      names.insert(entry.path().lexically_relative(source_path("configs")));
  }
  for (const char* name : {from_file, own_fit, sdss, sdss_multipoles}) names.erase(name);
  return names;
}

class ShippedConfig : public testing::TestWithParam<std::string> {};

TEST_P(ShippedConfig, GivesTheSameBytesOnOneTwoAndSevenThreads) {
  const Scratch scratch;
  std::set<std::string> printed, stored;
  for (const std::string threads : {"1", "2", "7"}) {
    std::vector<std::string> arguments = tiny_run(GetParam(), GetParam());
    arguments.insert(arguments.end(), {"--threads", threads, "--output", threads});
    const Finished finished = run_command(arguments, scratch.path());
    ASSERT_EQ(finished.status, 0) << finished.err;
    printed.insert(finished.out);
    stored.insert(read_bytes(scratch.path(threads + "/results.h5")));
  }
  EXPECT_EQ(printed.size(), 1);
  EXPECT_EQ(stored.size(), 1);
}

INSTANTIATE_TEST_SUITE_P(Configs, ShippedConfig, testing::ValuesIn(shipped_configs()), [](const auto& info) {
  std::string name = fs::path(info.param).replace_extension();
  std::ranges::replace_if(name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name;
});

TEST(HodRecovery, FindsItsTruthOnHalosFromAFileDespiteEmptyModelsInThePrior) {
  const Scratch scratch;
  scratch.write("make.json", R"({"outputs": "file", "nodes": {
    "halos": {"type": "mock_halos", "box": 200, "redshift": 0.5, "min_mass": 2e12,
              "cosmology": {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8}},
    "file": {"type": "write_catalog", "catalog": "@halos", "path": "halos.h5"}}})");
  ASSERT_EQ(run_command({"run", "make.json"}, scratch.path()).status, 0);

  std::vector<std::string> arguments = tiny_run(from_file, "hod_recovery.json");
  arguments.insert(arguments.end(),
                   {"--set", R"(nodes.halos={"type": "read_catalog", "path": "halos.h5"})", "--set",
                    "parameters.logM_cut.prior.max=17", "--set", "nodes.emulator.points=400"});
  const Finished finished = run_command(arguments, scratch.path());
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, HasSubstr("all mocks share the catalogue \"halos\""));
  const Json parameters = Json::parse(finished.out)["posterior"]["parameters"];
  ASSERT_EQ(parameters.size(), 5);
  for (const Json& parameter : parameters)
    EXPECT_LT(std::abs(parameter["pull"].get<double>()), 3) << finished.out;
  EXPECT_LT(parameters["logM_cut"]["std"], 0.05);
}

TEST(HodFit, FindsTheTruthOfGalaxiesFromABoxOfAnotherSize) {
  const Scratch scratch;
  scratch.write("make.json", R"({"outputs": ["halo_file", "sample_file"], "nodes": {
    "cosmology": {"type": "cosmology", "Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8},
    "halos": {"type": "mock_halos", "box": 200, "redshift": 0.5, "min_mass": 3e12, "cosmology": "@cosmology"},
    "others": {"type": "mock_halos", "box": 170, "redshift": 0.5, "min_mass": 3e12, "cosmology": "@cosmology"},
    "galaxies": {"type": "hod", "halos": "@others", "logM_cut": 13.0, "logM1": 13.7, "alpha": 1, "alpha_c": 0.2,
                 "sigma": 0.3, "kappa": 0.3, "ic": 0.41},
    "observed": {"type": "redshift_space", "catalog": "@galaxies"},
    "halo_file": {"type": "write_catalog", "catalog": "@halos", "path": "halos.h5"},
    "sample_file": {"type": "write_catalog", "catalog": "@observed", "path": "galaxies.h5"}}})");
  ASSERT_EQ(run_command({"run", "make.json"}, scratch.path()).status, 0);

  const Finished finished = run_command(tiny_run(own_fit, own_fit), scratch.path());
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, AllOf(HasSubstr("cosmic variance of \"halos\""), HasSubstr("a rough fit")));
  const Json parameters = Json::parse(finished.out)["posterior"]["parameters"];
  for (const auto& [name, truth] : {std::pair{"logM_cut", 13.0}, {"logM1", 13.7}, {"alpha", 1.0}})
    EXPECT_NEAR(parameters[name]["mean"].get<double>(), truth, 3 * parameters[name]["std"].get<double>())
        << name;
  EXPECT_LT(parameters["logM_cut"]["std"], 0.05);
  EXPECT_TRUE(parameters["logM_cut"].value("truth", Json()).is_null());
}

TEST(HodRecovery, AModelWithNoGalaxiesIsRejectedAndTheChainsGoOn) {
  std::vector<std::string> arguments = tiny_run("hod_recovery.json", "hod_recovery.json");
  for (const std::string assignment :
       {"nodes.likelihood.model=@ddknn", "parameters.logM_cut.prior.max=20", "parameters.logM_cut.proposal=5",
        "nodes.posterior.start=value", "nodes.posterior.chains=2", "nodes.posterior.max_steps=10",
        "nodes.halos.box=130", "parameters.alpha=1", "parameters.alpha_c=0", "parameters.alpha_s=1",
        "parameters.logM1=13.9"}) {
    arguments.insert(arguments.end(), {"--set", assignment});
  }
  const Finished finished = run_command(arguments);
  EXPECT_EQ(finished.status, 0);
  EXPECT_THAT(finished.err,
              HasSubstr("rejected by node \"likelihood\" (gaussian_likelihood): the model has no objects"));
}

/// Writes power laws in the layout of Guo et al.'s files, with errors of 30%, and gives the arguments that
/// fit them.
std::vector<std::string> sdss_run(const Scratch& scratch, const std::string& config) {
  std::string table, covariance;
  std::array<double, 48> errors{};
  for (int bin = 0; bin < 12; ++bin) {
    const double r = 1.29 * std::pow(10, -1 + 0.2 * bin), wp = 130 * std::pow(r, -0.85), xi = 14 / r;
    table += fmt::format("{} {} {} {} {}\n", r, wp, xi, xi, xi);
    for (int block = 0; block < 4; ++block) errors.at(12 * block + bin) = 0.3 * (block == 0 ? wp : 3 * xi);
  }
  for (std::size_t i = 0; i < errors.size() * errors.size(); ++i)
    covariance += fmt::format("{}\n", i % 49 == 0 ? std::pow(errors.at(i / 49), 2) : 0);
  std::vector<std::string> arguments = tiny_run(config, config);
  arguments.insert(arguments.end(), {"--set", "nodes.data.path=" + scratch.write("wpxi", table), "--set",
                                     "nodes.covariance.path=" + scratch.write("wpxicov", covariance)});
  return arguments;
}

TEST(SdssHod, FitsAPublishedTableAlikeOnAnyThreadsAndShowsNoTruth) {
  const Scratch scratch;
  std::set<std::string> printed;
  for (const std::string threads : {"1", "3"}) {
    std::vector<std::string> arguments = sdss_run(scratch, sdss);
    arguments.insert(arguments.end(), {"--threads", threads});
    const Finished finished = run_command(arguments);
    ASSERT_EQ(finished.status, 0) << finished.err;
    EXPECT_THAT(finished.err, HasSubstr("sample variance"));
    printed.insert(finished.out);
  }
  ASSERT_EQ(printed.size(), 1);
  const Json posterior = Json::parse(*printed.begin())["posterior"];
  EXPECT_NEAR(posterior["derived"]["number_density"]["mean"].get<double>(), 1.16e-3, 2e-4);
  EXPECT_EQ(posterior["derived"].size(), 4);
  EXPECT_EQ(posterior["best_fit"]["dof"], 6);
  EXPECT_TRUE(posterior["parameters"]["logMmin"].value("truth", Json()).is_null());
}

TEST(SdssHod, AddsTheMultipolesAndTheVelocityBias) {
  const Scratch scratch;
  std::vector<std::string> arguments = sdss_run(scratch, sdss_multipoles);
  arguments.insert(arguments.end(), {"--set", "nodes.multipole_data.path=" + scratch.path("wpxi")});
  const Finished finished = run_command(arguments);
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_EQ(Json::parse(finished.out)["posterior"]["best_fit"]["dof"], 41 - 7);
}

TEST(SdssHod, SaysWhereItsMissingDataArePublished) {
  const Finished finished = run_command({"run", source_path("configs/sdss_hod.json")});
  EXPECT_EQ(finished.status, 2);
  EXPECT_THAT(finished.err, AllOf(HasSubstr("there is no file"), HasSubstr("Guo et al. 2015"),
                                  HasSubstr("--set nodes.data.path=")));
}

}  // namespace
}  // namespace cosmoloom::test
