#include <cosmoloom/buffer.hpp>

#include <cmath>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"
#include "value/memory_limit.hpp"

namespace cosmoloom::test {
namespace {

class TooLarge : public testing::Test {
 protected:
  void SetUp() override {
#ifdef COSMOLOOM_SANITIZED
    GTEST_SKIP() << "the sanitizer cannot start under a limit on memory";
#endif
  }

  /// What a run says of the node "job" with 0.5 GB. One that went to work instead would time out.
  std::string said_of(const std::string& job, const std::string& limit = "--as",
                      const char* threads = "1") const {
    scratch.write(
        "job.json", R"({"parameters": {"x": {"value": 0, "prior": [-1, 1]}}, "outputs": "job", "nodes": {
      "wide": {"type": "toy_curve", "c": "$x", "bins": 20000}, "narrow": {"type": "toy_curve", "c": "$x"},
      "data": {"type": "mock_data", "model": "@narrow"},
      "covariance": {"type": "mock_covariance", "model": "@narrow", "mocks": 30},
      "many": {"type": "uniform_points", "box": 1, "count": 2.5e6},
      "few": {"type": "subsample", "catalog": "@many", "fraction": 1e-5},
      "sum": {"type": "toy_grid", "catalog": "@few"},
      "job": {)" + job + "}}}");
    return run_command({"run", "job.json", "--threads", threads}, scratch.path(),
                       fmt::format("timeout 60 prlimit {}=500000000", limit))
        .err;
  }

  Scratch scratch;
};

TEST_F(TooLarge, ACatalogueIsRefusedUnderEitherLimit) {
  for (const char* limit : {"--as", "--data"}) {
    EXPECT_THAT(said_of(R"("type": "uniform_points", "box": 1000, "density": 0.1)", limit),
                HasSubstr("100000000 points would need 3.2 GB of memory, but this process can have 0.5 GB"));
  }
}

TEST_F(TooLarge, WhatIsMadeOfManyEvaluationsIsRefusedBeforeThem) {
  for (const auto& [job, what] :
       {std::pair(R"("type": "mock_covariance", "model": "@wide", "mocks": 100)",
                  "a covariance of 20000 bins from 100 mocks"),
        {R"("type": "stack_realisations", "model": "@wide", "realisations": 1e5)",
         "100000 results of the model"},
        {R"("type": "average_realisations", "model": "@wide", "realisations": 1e5)",
         "100000 results of the model"},
        {R"("type": "simulation_table", "model": "@wide", "points": 1e5)", "100000 results of the model"},
        {R"("type": "simulation_table", "model": "@narrow", "points": 1e8)", "a table of 100000000 points"},
        {R"("type": "suite_emulator", "model": "@wide", "realisations": 1e5)",
         "100000 simulations at 9 points"},
        {R"("type": "suite_emulator", "model": "@wide")",
         "an emulator with 9 points, 4 terms and 20000 bins"},
        {R"("type": "polynomial_emulator", "model": "@narrow", "data": "@data", "covariance": "@covariance",
            "points": 1e7)",
         "an emulator with 10000000 points, 7 terms and 10 bins"}}) {
    EXPECT_THAT(said_of(job), HasSubstr(std::string(what) + " would need")) << job;
  }
}

TEST_F(TooLarge, EvaluationsThatFitOnlyOnFewerThreadsAreWarnedOf) {
  const std::string job = R"("type": "toy_scan", "model": "@sum", "points": [[1]])";
  EXPECT_THAT(said_of(job, "--data", "7"),  // 80 MB each
              AllOf(HasSubstr("warning: node \"many\""), HasSubstr("use at most 6 with --threads")));
  EXPECT_EQ(said_of(job, "--data", "2"), "");
}

TEST(MemoryLimit, NoSingleArrayCanPassIt) {
  EXPECT_REFUSED(Buffer<double>(std::size_t{1} << 62), "one array would need");
}

TEST(MemoryLimit, IsTheTightestOfAControlGroupAndThoseAboveIt) {
  const Scratch scratch;
  EXPECT_TRUE(std::isinf(control_group_limit(scratch.path())));

  scratch.write("proc/self/cgroup", "0::/queue/job/step\n");
  scratch.write("sys/fs/cgroup/queue/job/step/memory.max", "max\n");
  scratch.write("sys/fs/cgroup/queue/job/memory.max", "4000\n");
  scratch.write("sys/fs/cgroup/queue/memory.max", "9000\n");
  EXPECT_EQ(control_group_limit(scratch.path()), 4000);

  scratch.write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job\n0::/\n");
  scratch.write("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "9223372036854771712\n");
  scratch.write("sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "7000\n");
  EXPECT_EQ(control_group_limit(scratch.path()), 7000);
}

}  // namespace
}  // namespace cosmoloom::test
