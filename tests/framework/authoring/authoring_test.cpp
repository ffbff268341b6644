#include <filesystem>
#include <set>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

namespace fs = std::filesystem;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::Not;

std::set<std::string> files_below(const std::string& folder, std::string_view extension = {}) {
  std::set<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (!entry.is_directory() && entry.path().native().ends_with(extension))
      names.insert(entry.path().lexically_relative(folder));
  }
  return names;
}

TEST(Init, CopiesTheHodRecoveryByDefault) {
  const Scratch scratch;
  EXPECT_EQ(run_command({"init"}, scratch.path()).status, 0);
  EXPECT_THAT(files_below(scratch.path()), ElementsAre("hod_recovery.json"));
  EXPECT_EQ(read_bytes(scratch.path("hod_recovery.json")),
            read_bytes(source_path("configs/hod_recovery.json")));
}

TEST(Init, EveryShippedPipelineIsListedAndValidWhereItIsCopied) {
  const std::string list = "\n" + run_command({"init", "--list"}).out;
  for (const std::string& file : files_below(source_path("configs"), ".json")) {
    const Scratch scratch;
    EXPECT_THAT(list, HasSubstr("\n" + fs::path(file).replace_extension().native() + "\n"));
    ASSERT_EQ(run_command({"init", file}, scratch.path()).status, 0) << file;
    for (const char* own : {"halos.csv", "galaxies.csv", "wpxi_dr72_bright0_mr21.0_z0.159_nj400",
                            "wpxicov_dr72_bright0_mr21.0_z0.159_nj400"})
      scratch.write(own, "x,y,z\n");
    const Finished checked = run_command({"check", file}, scratch.path());
    EXPECT_EQ(checked.status, 0) << checked.err;
  }
}

TEST(Init, WritesNothingIfAFileThatItNeedsWasChanged) {
  const Scratch scratch;
  ASSERT_EQ(run_command({"init"}, scratch.path()).status, 0);
  EXPECT_THAT(run_command({"init", "hod_forecast"}, scratch.path()).out,
              HasSubstr("kept  hod_recovery.json"));
  scratch.write("hod_recovery.json", "mine");
  const Finished refused = run_command({"init", "hod_coverage"}, scratch.path());
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("hod_recovery.json exists and differs"));
  EXPECT_THAT(files_below(scratch.path()), ElementsAre("hod_forecast.json", "hod_recovery.json"));
  EXPECT_EQ(read_bytes(scratch.path("hod_recovery.json")), "mine");
}

TEST(Init, RefusesADanglingLinkAndAnUnknownName) {
  const Scratch scratch;
  fs::create_symlink("elsewhere.json", scratch.path("bao.json"));
  EXPECT_EQ(run_command({"init", "bao"}, scratch.path()).status, 2);
  EXPECT_THAT(run_command({"init", "hod_recovry"}, scratch.path()).err,
              HasSubstr("did you mean \"hod_recovery\""));
  EXPECT_THAT(files_below(scratch.path()), ElementsAre("bao.json"));
}

TEST(NewPlugin, NamesEverythingAfterThePluginAndReplacesNothing) {
  const Scratch scratch;
  ASSERT_EQ(run_command({"new-plugin", "voids"}, scratch.path()).status, 0);
  const auto files = files_below(scratch.path());
  EXPECT_THAT(files, ElementsAre("voids/.gitignore", "voids/CMakeLists.txt", "voids/example.json",
                                 "voids/voids.cpp"));
  for (const std::string& file : files)
    EXPECT_THAT(read_bytes(scratch.path(file)), Not(HasSubstr("my_statistic")));
  for (const std::string name : {"voids", "knn", "Voids", "2pcf", "a/b", "..", "a-b", ""})
    EXPECT_EQ(run_command({"new-plugin", name}, scratch.path()).status, 2) << name;
  EXPECT_EQ(files_below(scratch.path()), files);
}

/// Expects a type's line in the report, and this text in the lines below it.
void expect_verdict(const Finished& finished, std::string_view verdict, std::string_view type,
                    std::string_view why = {}) {
  const std::string reasons = why.empty() ? "" : fmt::format("[^\n]*(\n [^\n]*)*{}", why);
  EXPECT_THAT(finished.out, ContainsRegex(fmt::format("{} +{} {}", verdict, type, reasons)));
}

TEST(TestPlugin, FindsEachFaultOnStockInputsAndPassesNothingThatItCouldNotRun) {
  const Finished finished = run_command({"test-plugin", fixture_plugin("faulty")});
  EXPECT_EQ(finished.status, 1);
  expect_verdict(finished, "passed", "sound");
  expect_verdict(finished, "FAILED", "undocumented", "the help of \"silent\"");
  expect_verdict(finished, "FAILED", "undocumented", "the help of \"max_size\"");
  for (const auto type : {"keeps_state", "seeds_itself", "reads_unset_memory"})
    expect_verdict(finished, "FAILED", type, "repeatability: ");
  for (const auto type : {"sums_by_thread", "races"}) expect_verdict(finished, "FAILED", type, "threads: ");
  expect_verdict(finished, "FAILED", "crashes_on_empty",
                 "a catalogue with no objects as \"catalog\": it crashed");
  expect_verdict(finished, "FAILED", "throws_on_empty", "a summary with no bins");
  expect_verdict(finished, "NOT RUN", "needs_text", "there is none for \"action\"");
  expect_verdict(finished, "NOT RUN", "makes_opaque", "cannot be stored");
  expect_verdict(finished, "NOT RUN", "reads_opaque", "there is none for \"opaque\"");
  EXPECT_THAT(finished.out, HasSubstr("1 passed, 8 failed, 3 not run"));
}

TEST(TestPlugin, AnExampleRunsWhatStockInputsCannotAndAFaultIsBlamedOnItsOwnNode) {
  const Scratch scratch;
  const std::string example = scratch.write("example.json", R"({"outputs": "read", "nodes": {
    "made": {"type": "makes_opaque"}, "read": {"type": "reads_opaque", "opaque": "@made"},
    "hangs": {"type": "needs_text", "action": "hang"}, "exits": {"type": "needs_text", "action": "exit"}}})");
  const Finished finished =
      run_command({"test-plugin", fixture_plugin("faulty"), "--example", example, "--timeout", "3"});
  expect_verdict(finished, "FAILED", "makes_opaque", "threads: node \"made\", seen through \"read\"");
  expect_verdict(finished, "passed", "reads_opaque");
  expect_verdict(finished, "FAILED", "needs_text", "\"hangs\" fails: it had not ended after 3 s");
  expect_verdict(finished, "FAILED", "needs_text", "\"exits\" fails: it ended the process");
}

TEST(TestPlugin, LeavesTheFilesOfAnExampleAlone) {
  const Scratch scratch;
  scratch.write("points.csv", "mine");
  scratch.write("example.json", R"({"outputs": "file", "nodes": {
    "points": {"type": "uniform_points", "box": 10, "count": 20},
    "file": {"type": "write_catalog", "catalog": "@points", "path": "points.csv"},
    "functionals": {"type": "minkowski", "catalog": "@file", "r": [1]}}})");
  const Finished finished = run_command(
      {"test-plugin", build_path("lib/cosmoloom/plugins/minkowski.so"), "--example", "example.json"},
      scratch.path());
  expect_verdict(finished, "passed", "minkowski", "1 node on example.json");
  EXPECT_EQ(read_bytes(scratch.path("points.csv")), "mine");
}

TEST(TestPlugin, ALibraryOrAnExampleThatCannotBeUsedIsBadInput) {
  EXPECT_THAT(run_command({"test-plugin", fixture_plugin("other_version")}).err, HasSubstr("SDK version"));
  EXPECT_EQ(run_command({"test-plugin", "missing.so"}).status, 2);
  EXPECT_EQ(run_command({"test-plugin", build_path("lib")}).status, 2);
  EXPECT_EQ(run_command({"test-plugin", fixture_plugin("faulty"), "--example", "missing.json"}).status, 2);
}

class BuiltInPlugin : public testing::TestWithParam<std::string> {};

TEST_P(BuiltInPlugin, PassesTestPlugin) {
  const Finished finished = run_command({"test-plugin", build_path("lib/cosmoloom/plugins/" + GetParam())});
  if (finished.out.find("left out of the build") != std::string::npos) {
    EXPECT_THAT(finished.out, HasSubstr(" 0 failed"));
    GTEST_SKIP() << finished.out;
  }
  EXPECT_EQ(finished.status, 0) << finished.out << finished.err << "The examples are in share/plugin-tests.";
}

INSTANTIATE_TEST_SUITE_P(Plugins, BuiltInPlugin,
                         testing::ValuesIn(files_below(build_path("lib/cosmoloom/plugins"), ".so")),
                         [](const auto& info) { return fs::path(info.param).stem().native(); });

}  // namespace
}  // namespace cosmoloom::test
