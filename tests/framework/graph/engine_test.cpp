#include <cosmoloom/parallel.hpp>
#include <cosmoloom/scalar.hpp>
#include <cosmoloom/summary.hpp>

#include <atomic>
#include <cmath>

#include "graph/shelf.hpp"
#include "parallel/pool.hpp"
#include "support/errors.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

using testing::ElementsAre;

/// A row of the scan is the seed, then p and q.
constexpr auto scanned = R"({
  "parameters": {"p": {"value": 1, "prior": {"dist": "norm", "loc": 0, "scale": 50}}, "q": {"prior": [0, 1000]}},
  "nodes": {
    "constant": {"type": "toy_sum", "add": 5},
    "costly": {"type": "toy_sum", "add": "$p", "to": "@constant"},
    "cheap": {"type": "toy_sum", "add": "$q", "to": "@costly"},
    "scan": {"type": "toy_scan", "model": "@cheap", "points": [[0, 1, 100], [0, 1, 200], [0, 2, 200], [7, 1, 100]]}
  },
  "outputs": ["scan"]
})";

std::vector<double> scan_values(const std::vector<std::string>& assignments) {
  return Pipeline(scanned, assignments).get<Summary>("scan").values;
}

TEST(Engine, OnlyWhatChangedIsRecomputed) {
  for (const int threads : {1, 2, 7}) {
    Pipeline pipeline(scanned);
    EXPECT_THAT(pipeline.get<Summary>("scan", threads).values, ElementsAre(106, 206, 207, 106));
    EXPECT_EQ(pipeline.evaluations("constant"), 1);
    EXPECT_EQ(pipeline.evaluations("costly"), 2);
    EXPECT_EQ(pipeline.evaluations("cheap"), 3);  // A seed changes nothing where nothing is drawn
  }
}

TEST(Engine, AResultDoesNotDependOnWhatCameBeforeIt) {
  std::string rows = "[5, 1, 0]";
  for (int i = 0; i < 100; ++i) rows += fmt::format(", [{}, 2, 0]", 100 + i);  // Enough to push the first out
  Pipeline pipeline(
      scanned, {R"(nodes.constant={"type": "toy_draw"})", "nodes.scan.points=[" + rows + ", [5, 1, 0]]"});
  const std::vector<double> values = pipeline.get<Summary>("scan", 1).values;
  EXPECT_EQ(pipeline.evaluations("cheap"), 102);
  EXPECT_EQ(values.front(), values.back());
}

TEST(Engine, DrawsFollowTheSeedUnlessPinnedOrFixed) {
  const auto two_seeds = [](const std::string& node, const std::string& pipeline_seed = "seed=0") {
    return scan_values({"nodes.constant=" + node, "nodes.scan.points=[[1, 0, 0], [2, 0, 0]]", pipeline_seed});
  };
  const auto fresh = two_seeds(R"({"type": "toy_draw"})");
  EXPECT_NE(fresh[0], fresh[1]);
  EXPECT_THAT(two_seeds(R"({"type": "toy_draw", "seed": 2})", "seed=9"), ElementsAre(fresh[1], fresh[1]));
  const auto fixed = two_seeds(R"({"type": "toy_fixed_draw"})");
  EXPECT_EQ(fixed[0], fixed[1]);
  EXPECT_NE(two_seeds(R"({"type": "toy_fixed_draw"})", "seed=9")[0], fixed[0]);
}

TEST(Engine, TwoNodesShareFixedDrawsButNotFreshOnes) {
  const auto same = [](std::string_view type) {
    Pipeline pipeline(fmt::format(
        R"({{"nodes": {{"a": {{"type": "{0}"}}, "b": {{"type": "{0}"}}}}, "outputs": ["a", "b"]}})", type));
    return pipeline.get<Scalar>("a").value == pipeline.get<Scalar>("b").value;
  };
  EXPECT_FALSE(same("toy_draw"));
  EXPECT_TRUE(same("toy_fixed_draw"));
}

TEST(Engine, APreparationIsRedoneOnlyForTheSlotsThatItLists) {
  const std::string node = R"(nodes.cheap={"type": "toy_prepared", "listed": "$p", "other": "$q"})";
  const auto serials = scan_values({node});
  EXPECT_EQ(serials[0], serials[1]);
  EXPECT_NE(serials[1], serials[2]);
  EXPECT_THAT(
      [&] { scan_values({node, "nodes.cheap.cheat=true"}); },
      testing::ThrowsMessage<std::runtime_error>(HasSubstr(R"(a slot that it did not list: "other")")));
}

TEST(Engine, TheStatisticsOfOneCatalogueShareItsGridUntilItChanges) {
  Pipeline pipeline(R"({"parameters": {"p": {"value": 3, "prior": {"min": 0, "max": 9}}}, "nodes": {
      "spot": {"type": "toy_spot", "z": "$p"},
      "a": {"type": "toy_grid", "catalog": "@spot"},
      "b": {"type": "toy_grid", "catalog": "@spot", "along": "z"},
      "c": {"type": "toy_grid", "catalog": "@spot", "along": "y"},
      "scan": {"type": "toy_scan", "model": "@a", "points": [[0, 5], [0, 7], [0, 3]]}},
      "outputs": ["a", "b", "c", "scan"]})");
  EXPECT_EQ(pipeline.get<Scalar>("a").detail("address"), pipeline.get<Scalar>("b").detail("address"));
  EXPECT_EQ(pipeline.get<Scalar>("b").value, 3);
  EXPECT_EQ(pipeline.get<Scalar>("c").value, 2);
  EXPECT_THAT(pipeline.get<Summary>("scan").values, ElementsAre(5, 7, 3));
}

TEST(Engine, AnImpossiblePointIsRejectedAndCounted) {
  Pipeline pipeline(scanned, {R"(nodes.constant={"type": "toy_target", "shape": "half", "x": "$q"})",
                              "nodes.scan.points=[[0, 1, 0.1], [0, 1, 0.75], [0, 1, 0.2], [0, -200, 0.75]]"});
  EXPECT_THAT(pipeline.get<Summary>("scan").values,
              ElementsAre(testing::IsNan(), 1.75, testing::IsNan(), testing::IsNan()));
  EXPECT_THAT(pipeline.messages(),
              AllOf(HasSubstr(R"(2 points were rejected by node "constant" (toy_target): too small)"),
                    HasSubstr("an option is outside its range")));
}

TEST(Engine, AFaultNamesTheNodeThePluginAndTheFirstBadPoint) {
  for (const int threads : {1, 7}) {
    Pipeline pipeline(scanned, {R"(nodes.costly={"type": "toy_target", "shape": "throws", "x": "$p"})",
                                "nodes.scan.points=[[0, 0.1, 0], [0, 2, 0], [0, 3, 0]]"});
    EXPECT_THAT([&] { pipeline.get<Summary>("scan", threads); },
                testing::ThrowsMessage<std::runtime_error>(
                    testing::StrEq("node \"costly\" (toy_target, from plugin \"toys\"): pimax 6 exceeds L/2 "
                                   "= 5\n  at p = 0.10000000000000001")));
  }
}

TEST(Shelf, LargeResultsLeaveButTheNewestStays) {
  struct Huge {
    std::size_t bytes() const { return std::size_t{1} << 30; }
  };
  Shelf shelf;
  int made = 0;
  const auto make = [&] {
    ++made;
    return detail::Value::of(Huge());
  };
  for (const std::uint64_t key : {1, 1, 2, 2, 1}) shelf.get(Key() + key, make);
  EXPECT_EQ(made, 3);
}

TEST(Parallel, AFailureElsewhereNeverCutsANestedLoopShort) {
  std::atomic<int> unfinished = 0;
  const auto task = [&](std::size_t outer) {
    if (outer >= 5) throw BadInput("task {}", outer);
    std::atomic<int> done = 0;
    parallel_for(2000, [&](std::size_t) { ++done; });
    if (done != 2000) ++unfinished;
  };
  EXPECT_EQ(refusal([&] { with_threads(7, [&] { parallel_for(64, task); }); }), "task 5");
  EXPECT_EQ(unfinished, 0);
}

}  // namespace
}  // namespace cosmoloom::test
