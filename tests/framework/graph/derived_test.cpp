#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "graph/json.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

// The likelihood's chi2 is a^2 + (b - 1 - 0.9 a)^2 / 0.19, and it has no use for "apart".
constexpr auto with_derived = R"json({
  "parameters": {"a": {"value": 0.5, "prior": [-5, 5]}, "b": {"value": 1, "prior": [-5, 6]}, "unit": 100},
  "derived": {
    "total": {"value": "$unit * ($a + $b)", "latex": "T"},
    "misfit": "@target.chi2 / 2",
    "square": "@apart-1"
  },
  "nodes": {
    "target": {"type": "toy_target", "shape": "correlated", "x": ["$a", "$b"]},
    "apart": {"type": "toy_sum", "add": "$a^2 + 1"},
    "posterior": {"type": "mcmc", "likelihood": "@target", "chains": 2, "max_steps": 100, "start": "value"}
  },
  "outputs": ["posterior"]
})json";

std::vector<double> column_of(const Samples& samples, std::string_view name) {
  const std::size_t width = samples.columns.size();
  const std::size_t column =
      std::ranges::find(samples.columns, name, &SampleColumn::name) - samples.columns.begin();
  std::vector<double> values;
  for (const Chain& chain : samples.chains) {
    for (std::size_t i = column; column < width && i < chain.values.size(); i += width)
      values.push_back(chain.values[i]);
  }
  return values;
}

TEST(Derived, EachSampleGetsTheValueAtItsPoint) {
  for (const char* sampler :
       {"seed=1", R"(nodes.posterior={"type": "nested", "likelihood": "@target", "live_points": 20})"}) {
    const auto samples = Pipeline(with_derived, {sampler}).output<Samples>();
    const auto a = column_of(samples, "a"), b = column_of(samples, "b"), total = column_of(samples, "total"),
               misfit = column_of(samples, "misfit"), square = column_of(samples, "square");
    ASSERT_GT(square.size(), 20);
    for (std::size_t i = 0; i < a.size(); ++i) {
      ASSERT_EQ(total[i], 100 * (a[i] + b[i]));
      ASSERT_NEAR(misfit[i], (a[i] * a[i] + std::pow(b[i] - 1 - 0.9 * a[i], 2) / 0.19) / 2, 1e-10);
      ASSERT_NEAR(square[i], a[i] * a[i], 1e-12);
    }
    const Record entry = samples.brief().get<Record>("derived").get<Record>("total");
    EXPECT_EQ(entry.get<double>("truth"), 150);
    EXPECT_GT(entry.get<double>("std"), 0);
    EXPECT_THAT(samples.text(), testing::ContainsRegex("derived:\ntotal +150 "));
  }
}

TEST(Derived, TheModelIsNotEvaluatedAgain) {
  Pipeline with(with_derived), without(with_derived, {"derived.misfit=null"});
  with.output<Samples>(1);
  without.output<Samples>(1);
  EXPECT_EQ(with.evaluations("target"), without.evaluations("target"));
}

TEST(Derived, ANodeThatDrawsIsSeenAtThePipelinesSeed) {
  Pipeline pipeline(with_derived, {R"(nodes.draw={"type": "toy_draw"})", "derived.u=@draw.value", "seed=5"});
  const auto samples = pipeline.output<Samples>();
  EXPECT_THAT(column_of(samples, "u"), testing::Each(pipeline.get<Scalar>("draw").value));
  EXPECT_EQ(samples.brief().get<Record>("derived").get<Record>("u").get<double>("std"), 0);
}

TEST(Derived, ACatalogueGivesItsSizeAndDensity) {
  const auto samples =
      Pipeline(with_derived, {R"(nodes.points={"type": "uniform_points", "box": 10, "count": 50})",
                              "derived.n=@points.size + @points.number_density"})
          .output<Samples>();
  EXPECT_EQ(column_of(samples, "n").at(0), 50.05);
}

TEST(Derived, ABestFitGetsThemAsDetails) {
  const auto peak =
      Pipeline(with_derived, {R"(nodes.posterior={"type": "best_fit", "likelihood": "@target"})"})
          .output<Scalar>();
  EXPECT_NEAR(peak.detail("total").value_or(0), 100, 1);
  EXPECT_EQ(peak.detail("misfit"), -peak.detail("log_likelihood").value_or(1));
}

TEST(Derived, StatisticsAreOfTheSamplesAtWhichOneIsDefined) {
  Pipeline pipeline(with_derived, {"derived.never=sqrt(-1 - $a^2)", "derived.partly=0 * sqrt($a) + 3"});
  const auto samples = pipeline.output<Samples>();
  EXPECT_THAT(to_json_text(samples.brief()), AllOf(HasSubstr(R"("never":{"mean":null,"std":null)"),
                                                   HasSubstr(R"("partly":{"mean":3,"std":0)")));
  EXPECT_THAT(samples.text(), testing::Not(HasSubstr("nan")));
  EXPECT_THAT(pipeline.messages(), AllOf(HasSubstr("derived.never is undefined at every sample"),
                                         HasSubstr("derived.partly is undefined in")));
}

TEST(Derived, AWrongNumberIsRefusedBeforeTheSampling) {
  Pipeline pipeline(with_derived, {"derived.misfit=@target.chi"});
  EXPECT_REFUSED(
      pipeline.output<Samples>(),
      R"(derived.misfit: node "target" has no number "chi"; did you mean "chi2"? It has value, chi2)");
  EXPECT_EQ(pipeline.evaluations("target"), 1);
}

TEST(Derived, MistakesThatNeedNoWorkAreFoundWithTheGraph) {
  const auto check = [](const std::vector<std::string>& assignments) {
    const Pipeline checked(with_derived, assignments);
  };
  EXPECT_REFUSED(check({"derived.x=@targt.chi2"}),
                 R"(derived.x: there is no node "targt"; did you mean "target"?)");
  EXPECT_REFUSED(check({"derived.a=2 * $b"}), R"("a" is a free parameter)");
  EXPECT_REFUSED(check({"derived.chi2=$b"}), "of its own");
  EXPECT_REFUSED(check({"derived.x=[1]"}), "is not an expression");
  EXPECT_REFUSED(check({R"(parameters.unit={"prior": [1, 2]})"}),
                 "parameters.unit: no node uses this parameter, so no fit");
  EXPECT_REFUSED(check({"nodes.apart.write=sum.txt"}), "which writes a file");
}

TEST(Derived, AnIncludingFileAddsReplacesAndRemovesThem) {
  const Scratch scratch;
  scratch.write("base.json", with_derived);
  const std::string file = scratch.write(
      "main.json", R"({"include": "base.json", "derived": {"misfit": null, "square": "$a", "more": "$b"}})");
  const auto samples = Pipeline(file, {"derived.more.latex=M"}).output<Samples>();
  EXPECT_EQ(column_of(samples, "square"), column_of(samples, "a"));
  EXPECT_THAT(column_of(samples, "misfit"), testing::IsEmpty());
  samples.write_files(scratch.path(), "fit");
  EXPECT_THAT(read_bytes(scratch.path("chains/fit.paramnames")),
              AllOf(HasSubstr("total* T\n"), HasSubstr("more* M\n")));
}

}  // namespace
}  // namespace cosmoloom::test
