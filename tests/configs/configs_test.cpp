#include <nlohmann/json.hpp>

#include <filesystem>
#include <set>

#include "graph/json.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

namespace fs = std::filesystem;

/// Needs a file of halos, and has a test of its own.
constexpr auto from_file = "hod_recovery_from_file.json";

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
  names.erase(from_file);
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

}  // namespace
}  // namespace cosmoloom::test
