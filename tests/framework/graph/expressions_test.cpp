#include <cosmoloom/parallel.hpp>
#include <cosmoloom/scalar.hpp>
#include <cosmoloom/summary.hpp>

#include <cmath>
#include <numbers>

#include "expression/expression.hpp"
#include "parallel/pool.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

Expression of_x_and_y(std::string_view text) {
  return {text, std::vector<std::string>{"x", "y"},
          [](std::string_view word) { return fmt::format("no {}", word); }};
}

/// At x = 2 and y = 3.
double value_of(std::string_view text) {
  const Expression expression = of_x_and_y(text);
  return expression([&](std::size_t i) { return expression.variables()[i] == 0 ? 2.0 : 3.0; });
}

TEST(Expression, FollowsTheRulesOfArithmetic) {
  const std::vector<std::pair<std::string, double>> cases{{"y - x - 1", 0},
                                                          {"1 + x * y", 7},
                                                          {"y / x / 2", 0.75},
                                                          {"-x^2", -4},
                                                          {"x^y^2", 512},
                                                          {"x ** -1 * y", 1.5},
                                                          {"x^-y^2", 1. / 512},
                                                          {"y / -x * 4", -6},
                                                          {"x - -y", 5},
                                                          {"--x", 2},
                                                          {"+x", 2},
                                                          {"1e-3 * .5", 5e-4},
                                                          {"1.5E+300", 1.5e300},
                                                          {"\tsqrt (x)\n", std::sqrt(2)},
                                                          {"log(x)", std::log(2)},
                                                          {"ln(x)", std::log(2)},
                                                          {"log10(1000)", 3},
                                                          {"pi", std::numbers::pi},
                                                          {"min(y, x, 7)", 2},
                                                          {"max(-x, -y)", -2},
                                                          {"pow(y, x)", 9},
                                                          {"x < y && y <= 3", 1},
                                                          {"x == y || x != 2", 0},
                                                          {"x > y ? 1 : y > 2 ? -2 : 3", -2},
                                                          {"max(x < y ? 5 : 0, 1)", 5}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(value_of(text), expected) << text;
  EXPECT_TRUE(std::isnan(value_of("max(1, sqrt(-x))")));
}

TEST(Expression, AMalformedOneIsRefusedWithThePositionAndTheCure) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "at character 1, it ends where"},
      {"x +", "at character 4, it ends where"},
      {"x * / y", R"(at character 5, a number or a name is missing before "/")"},
      {"2 x", "at character 3, an operator"},
      {"(x + (y)", R"(at character 1, this "(" is never closed)"},
      {"x)", "at character 2, this \")\" has no"},
      {"x = 3", "at character 3, an expression cannot assign"},
      {"x += 3", "cannot assign"},
      {"x, y", "at character 2, a comma can only"},
      {"sqrt((x, y))", "a comma can only"},
      {"sqrt(x, y)", R"("sqrt" takes 1 argument, not 2)"},
      {"1 + sqr(x)", R"(at character 5, there is no function "sqr"; did you mean "sqrt"?)"},
      {"np.log10(x)", R"(did you mean "log10"?)"},
      {"rnd()", R"(there is no function "rnd")"},
      {"exp", "write exp(...)"},
      {"x + xx", "at character 5, no xx"},
      {"x ? y", R"(at character 3, "?" has no ":")"},
      {"x − y", "at character 3, there is a character that is not plain ASCII"},
      {"\"file\"", "has no meaning"},
      {"1e999", "too large"},
      {std::string(2000, '('), "at most 1000 characters"}};
  for (const auto& [text, message] : cases)
    EXPECT_THAT(refusal([&text = text] { of_x_and_y(text); }), HasSubstr(message));
}

TEST(Expression, ThreadsCanShareOne) {
  const Expression square = of_x_and_y("x * x + x");
  std::vector<double> results(5000);
  with_threads(4, [&] {
    parallel_for(results.size(), [&](std::size_t i) {
      results[i] = square([&](std::size_t) { return static_cast<double>(i); });
    });
  });
  for (std::size_t i = 0; i < results.size(); ++i) ASSERT_EQ(results[i], i * i + i);
}

constexpr auto with_expressions = R"({
  "parameters": {"a": {"value": 1, "prior": [0, 2]}, "gap": 10},
  "nodes": {
    "sum": {"type": "toy_sum", "add": "$a + $gap"},
    "uses": {"type": "toy_curve", "c": ["$a", "$gap"]},
    "scan": {"type": "toy_scan", "model": "@sum", "points": [[0, 0.25], [0, 1], [0, 2]]}
  },
  "outputs": ["sum", "scan"]
})";

double total_with(const std::vector<std::string>& assignments) {
  return Pipeline(with_expressions, assignments).get<Scalar>("sum").value;
}

std::vector<double> scanned_with(const std::vector<std::string>& assignments) {
  return Pipeline(with_expressions, assignments).get<Summary>("scan").values;
}

TEST(Expressions, StandWhereverANumberCan) {
  EXPECT_THAT(scanned_with({}), testing::ElementsAre(10.25, 11, 12));
  EXPECT_THAT(scanned_with({"nodes.sum.add=2 * $a"}), testing::ElementsAre(0.5, 2, 4));
  EXPECT_THAT(scanned_with({R"(nodes.sum.scales=["1/8", "$a", "(10 * $gap)^0.5"])", "nodes.sum.add=0",
                            "parameters.a.prior=[0.2, 2]"}),
              testing::ElementsAre(10.375, 11.125, 12.125));
  EXPECT_EQ(total_with({R"(nodes.sum.scales={"linear": [0, "2 * $gap", "$gap / 2 - 2"]})"}), 11 + 30);
  EXPECT_EQ(total_with({"parameters.a.value=$gap / 4", R"(parameters.a.prior=[0, "$gap"])", "seed=2^3"}),
            12.5);
}

TEST(Expressions, CanDefineOneParameterByOthers) {
  EXPECT_THAT(scanned_with({"parameters.gap=$later * $a", "parameters.later=2 + 1"}),
              testing::ElementsAre(1, 4, 8));
  EXPECT_REFUSED(total_with({"parameters.gap=$later", "parameters.later=1 + $gap"}),
                 "$gap -> $later -> $gap");
}

TEST(Expressions, TheLongestNameIsMeantWhereNamesHoldHyphens) {
  EXPECT_EQ(total_with({"parameters.a-gap=7", "nodes.sum.add=$a-gap", "outputs=sum"}), 7);
  EXPECT_EQ(total_with({"parameters.a-gap=7", "nodes.sum.add=$a-gap-$a-$gap-1", "outputs=sum"}), -5);
}

TEST(Expressions, AnOptionThatTakesTextKeepsItsText) {
  const Scratch scratch;
  EXPECT_EQ(total_with({"nodes.sum.length_of=" + scratch.write("x$a", "abc")}), 14);
  EXPECT_REFUSED(total_with({"nodes.sum.length_of=2*$a"}), R"(there is no file "2*$a")");
}

TEST(Expressions, APointAtWhichOneIsOutOfRangeOrUndefinedIsRejected) {
  using testing::IsNan;
  EXPECT_THAT(scanned_with({"nodes.sum.add=-60 * $a"}), testing::ElementsAre(-15, -60, IsNan()));
  EXPECT_THAT(scanned_with({"nodes.sum.add=sqrt($a - 1) / (2 - $a)"}),
              testing::ElementsAre(IsNan(), 0, IsNan()));
}

TEST(Expressions, AMistakeIsReportedWithItsPlace) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"nodes.sum.add=2 * $gaps",
       R"(--set: nodes.sum.add: "2 * $gaps": at character 5, there is no parameter "gaps"; did you mean "gap"?)"},
      {R"(nodes.uses.c=[1, "$a + gap"])",
       R"(nodes.uses.c[1]: "$a + gap": at character 6, the parameter needs a "$")"},
      {"nodes.sum.add=gap", R"(write "$gap")"},
      {"nodes.sum.add=$a * @uses.volume", R"(only in "derived")"},
      {"nodes.sum.add=-200 * $a", "nodes.sum.add: is -200, but must be at least -100"},
      {"nodes.sum.add=ln($a - 1)", "nodes.sum.add: an expression is infinite at the parameters' values"},
      {"nodes.sum.add=1 / (10 - $gap)", "not a finite number"},
      {"nodes.uses.bins=10 * $a", R"(is not a whole number, and the prior of "a" allows)"},
      {R"(parameters.b={"prior": [0, "$a"]})", "parameters.b.prior[1]: \"$a\" changes with a free parameter"},
      {"parameters.b=2 * $a", "parameters.b: no node uses this parameter"}};
  for (const auto& [assignment, message] : cases)
    EXPECT_THAT(refusal([&assignment = assignment] { total_with({assignment}); }), HasSubstr(message));
}

TEST(Expressions, AConstantInOneIsPartOfWhatARunIs) {
  const Scratch scratch;
  const std::string file = scratch.write("sum.json", with_expressions), folder = scratch.path("out");
  const auto run_with = [&](const std::string& gap) {
    return run_command(
        {"run", file, "--output", folder, "--set", "nodes.uses=null", "--set", "parameters.gap=" + gap});
  };
  EXPECT_EQ(run_with("10").status, 0);
  EXPECT_EQ(run_with("5 + 5").status, 0);
  EXPECT_THAT(run_with("20").err, HasSubstr("another pipeline: nodes.sum.add"));
}

}  // namespace
}  // namespace cosmoloom::test
