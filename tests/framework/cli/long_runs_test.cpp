#include <fmt/core.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <random>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

/// Fits whose likelihood is slow enough to be logged and to be sent to other ranks.
class LongRun : public testing::Test {
 protected:
  LongRun() {
    scratch.write(
        "fit.json",
        R"({"parameters": {"x": {"prior": [-5, 5], "proposal": 2}}, "outputs": ["chains", "nested"], "nodes": {
      "target": {"type": "toy_target", "shape": "half", "x": "$x", "seconds": 4e-4},
      "chains": {"type": "mcmc", "likelihood": "@target", "start": "value", "max_steps": 50, "chains": 16},
      "nested": {"type": "nested", "likelihood": "@target", "live_points": 200}}})");
  }

  Finished run(const std::string& output, const std::string& launcher = {},
               const std::vector<std::string>& assignments = {}) const {
    std::vector<std::string> arguments{"run",     "fit.json", "--threads",           "2", "--output", output,
                                       "--force", "--set",    "parameters.x.value=1"};
    for (const std::string& assignment : assignments)
      arguments.insert(arguments.end(), {"--set", assignment});
    return run_command(arguments, scratch.path(), launcher);
  }

  std::string results(const std::string& output) const {
    return read_bytes(scratch.path(output + "/results.h5"));
  }

  std::filesystem::path log_in(const std::string& output) const {
    for (const auto& entry : std::filesystem::directory_iterator(scratch.path(output + "/cache"))) {
      if (entry.path().extension() == ".log") return entry.path();
    }
    return {};
  }

  /// Leaves only the log of evaluations.
  void forget_results(const std::string& output) const {
    for (const auto& entry : std::filesystem::directory_iterator(scratch.path(output + "/cache"))) {
      if (entry.path().extension() == ".h5") std::filesystem::remove(entry.path());
    }
  }

  Scratch scratch;
};

TEST_F(LongRun, EndsTheSameAfterBeingKilledFiveTimes) {
  ASSERT_EQ(run("whole").status, 0);
  std::mt19937 engine(1);
  for (int kill = 0; kill < 5; ++kill) {
    run("killed",
        fmt::format("timeout --signal=KILL {:.3f}", std::uniform_real_distribution(0.05, 0.25)(engine)));
  }
  ASSERT_EQ(run("killed").status, 0);
  EXPECT_TRUE(results("killed") == results("whole"));
}

TEST_F(LongRun, ALongerChainContinuesEvenFromAHalfWrittenEntry) {
  run("whole", {}, {"nodes.chains.max_steps=100"});
  run("twice");
  std::filesystem::resize_file(log_in("twice"), std::filesystem::file_size(log_in("twice")) - 7);
  EXPECT_THAT(run("twice", {}, {"nodes.chains.max_steps=100"}).err,
              HasSubstr("evaluations are known from an earlier run"));
  EXPECT_TRUE(results("twice") == results("whole"));
  EXPECT_EQ(read_bytes(scratch.path("twice/chains/chains_3.txt")),
            read_bytes(scratch.path("whole/chains/chains_3.txt")));
}

TEST_F(LongRun, EndsTheSameAfterAnyDamageToTheLog) {
  const std::vector<std::string> small{"outputs=chains", "nodes.chains.chains=2",
                                       "nodes.chains.max_steps=30"};
  ASSERT_EQ(run("out", {}, small).status, 0);
  const std::string whole = results("out"), log = log_in("out"), bytes = read_bytes(log);
  std::vector<std::string> damaged{"", bytes.substr(0, 10), bytes.substr(0, bytes.size() / 2)};
  // The signature; an entry's key, size and checksum; and values.
  for (const std::size_t at : {3, 45, 60, 66, 70, 120, 1000, 1013})
    damaged.emplace_back(bytes).at(at) ^= 0x10;
  for (const std::string& content : damaged) {
    forget_results("out");
    scratch.write(log, content);
    EXPECT_EQ(run("out", {}, small).status, 0);
    EXPECT_TRUE(results("out") == whole) << &content - damaged.data();
  }
}

TEST_F(LongRun, ALogThatTheModelNoLongerAgreesWithIsDropped) {
  run("drifted");
  forget_results("drifted");
  EXPECT_THAT(run("drifted", "TOY_DRIFT=1").err,
              HasSubstr("the earlier evaluations of \"target\" are dropped"));
  run("fresh", "TOY_DRIFT=1");
  EXPECT_TRUE(results("drifted") == results("fresh"));
}

TEST_F(LongRun, ASignalFirstSavesTheDeadPoints) {
  // The signal is sent once the log shows that the run is under way, so that a slow machine cannot upset the
  // test.
  const std::vector<std::string> endless{"outputs=nested", "nodes.target.shape=correlated",
                                         "nodes.target.seconds=0.02", "nodes.nested.tolerance=1e-15",
                                         "nodes.nested.live_points=50"};
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string output = fmt::format("signal{}", signal),
                      dead = output + "/partial/nested/chains/nested_dead-birth.txt";
    scratch.write("stop.sh", fmt::format("(until [ $(cat {}/cache/*.log | wc -c) -gt 12000 ]; do sleep 0.05; "
                                         "done; kill -{} $$) 2>/dev/null &\nexec \"$@\"\n",
                                         output, signal));
    const Finished finished = run(output, "timeout 60 sh stop.sh", endless);
    EXPECT_THAT(finished.err, HasSubstr("Interrupted. The same command continues"));
    EXPECT_NE(finished.status, 0);
    EXPECT_GE(std::ranges::count(read_bytes(scratch.path(dead)), '\n'), 50);
  }
}

class Ranks : public LongRun {
 protected:
  void SetUp() override {
    if (std::system("mpirun --version 2>/dev/null | grep -q 'Open MPI'") != 0)
      GTEST_SKIP() << "Open MPI is not installed";
  }

  /// On this machine alone. A hang would end with the status 124. Open MPI leaks from modules that it
  /// unloads.
  static std::string mpirun(int ranks) {
    return fmt::format(
        "LSAN_OPTIONS=detect_leaks=0 timeout 120 mpirun -n {} --oversubscribe --allow-run-as-root "
        "--bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo",
        ranks);
  }

  void expect_the_same_on_all(const std::vector<std::string>& assignments) const {
    const Finished alone = run("1", {}, assignments);
    ASSERT_EQ(alone.status, 0) << alone.err;
    for (const int ranks : {2, 3}) {
      const Finished together = run(std::to_string(ranks), mpirun(ranks), assignments);
      ASSERT_EQ(together.status, 0) << together.err;
      EXPECT_EQ(together.out, alone.out);
      EXPECT_TRUE(results(std::to_string(ranks)) == results("1")) << ranks;
    }
  }
};

TEST_F(Ranks, SamplersGiveTheSameOnOneTwoAndThree) { expect_the_same_on_all({}); }

TEST_F(Ranks, OneLargeCountIsTheSameOnOneTwoAndThree) {
  std::string points = "x,y,z,weight\n";
  std::mt19937 engine(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int i = 0; i < 120000; ++i)
    points += fmt::format("{:.4f},{:.4f},{:.4f},{:.4f}\n", 300 * uniform(engine), 300 * uniform(engine),
                          300 * uniform(engine), uniform(engine));
  scratch.write("points.csv", points);
  expect_the_same_on_all(
      {R"(nodes.weighted={"type": "read_catalog", "path": "points.csv", "box": 300})",
       R"(nodes.plain={"type": "uniform_points", "box": 300, "count": 2e5})",
       R"(nodes.ddknn={"type": "dd_knn", "catalog": "@plain", "k": [2, 3], "rp": [2, 4], "pi": [2, 4]})",
       R"(nodes.knn={"type": "knn", "catalog": "@plain", "k": [1, 2], "r": [2, 4], "queries": {"grid": 60}})",
       R"(nodes.xi={"type": "correlation", "catalog": "@weighted", "randoms": "@plain", "r": [1, 3, 6]})",
       R"(outputs=["ddknn", "knn", "xi"])"});
}

TEST_F(Ranks, ATableOfPairsIsTheSameOnOneTwoAndThree) {
  // Enough halos for their pairs to be shared out.
  expect_the_same_on_all(
      {R"(nodes.halos={"type": "mock_halos", "box": 160, "redshift": 0, "min_mass": 1.5e11, "mesh": 16,
          "cosmology": {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8}})",
       R"(nodes.table={"type": "tabulate_pairs", "halos": "@halos", "r": [0.5, 1], "oversampling": 0.006,
          "regions_per_side": 3})",
       R"(outputs=["table"])"});
}

TEST_F(Ranks, AFaultOnAnyRankEndsTheJobWithItsMessage) {
  for (const int rank : {0, 2}) {
    const Finished finished =
        run("fault", mpirun(3), {fmt::format("nodes.target.shape=fails on rank {}", rank)});
    EXPECT_EQ(finished.status, 2);
    EXPECT_THAT(finished.err, AllOf(HasSubstr("node \"target\""), HasSubstr("this rank is out of order")));
    EXPECT_EQ(finished.err.find("on rank 2") != std::string::npos, rank == 2);
  }
  const Finished misspelt = run("fault", mpirun(3), {"nodes.target.shap=flat"});
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_EQ(misspelt.err.find("error:"), misspelt.err.rfind("error:"));
}

}  // namespace
}  // namespace cosmoloom::test
