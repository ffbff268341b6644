#include <cosmoloom/scalar.hpp>

#include "plugin/registry.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

constexpr auto two_sums = R"({
  "parameters": {"p": {"value": 1, "prior": {"min": 0, "max": 2}}, "c": 10},
  "nodes": {
    "second": {"type": "toy_sum", "add": "$c", "to": "@first"},  // May come before the node that it refers to
    "first": {"type": "toy_sum", "add": "$p"}
  },
  "outputs": ["second"]
})";

std::string refusal_of(const std::vector<std::string>& assignments) {
  return refusal([&] { const Pipeline checked(two_sums, assignments); });
}

double sum_with(const std::vector<std::string>& assignments) {
  return Pipeline(two_sums, assignments).get<Scalar>("second").value;
}

TEST(Checking, ParametersAndReferencesAreFilledIn) {
  EXPECT_EQ(sum_with({}), 11);
  EXPECT_EQ(sum_with({"parameters.p.value=2", "parameters.c=20"}), 22);
  EXPECT_EQ(sum_with({"parameters.c.value=30"}), 31);
  EXPECT_EQ(sum_with({"parameters.c=null", "nodes.second.add=null"}), 1);
  EXPECT_EQ(sum_with({"parameters.p.value=null", "parameters.p.ref=0.25"}), 10.25);
}

TEST(Checking, ScalesIncludeBothEnds) {
  EXPECT_DOUBLE_EQ(sum_with({R"(nodes.first.scales={"log": [1, 100, 3]})"}), 11 + 111);
  EXPECT_EQ(sum_with({R"(nodes.first.scales={"linear": [0, "$c", 3]})"}), 11 + 15);
  EXPECT_EQ(sum_with({"nodes.first.scales=[1, 2]", "nodes.first.scales[1]=5"}), 11 + 6);
  const Scratch scratch;
  EXPECT_EQ(sum_with({"nodes.first.scales.file=" + scratch.write("bins", "1 2\n2 4\n")}), 11 + 7);
}

TEST(Checking, AMisspeltOptionGetsTheFileThePathAndTheNearestName) {
  EXPECT_EQ(
      refusal([] {
        const Pipeline checked(
            R"({"nodes": {"galaxies": {"type": "hod", "logM_ct": 13}}, "outputs": "galaxies"})");
      }),
      R"(test.json: nodes.galaxies.logM_ct: node type "hod" has no such option; did you mean "logM_cut"?)");
}

TEST(Checking, EachMistakeIsNamedWithItsPlace) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"nodes.first.type=toy_sun"},
       R"(--set: nodes.first.type: there is no node type "toy_sun"; did you mean "toy_sum"?)"},
      {{"nodes.first.type=toy_absent"}, "left out of this build; install libabsent-dev"},
      {{"nodes.frist.add=1"}, R"("frist" is not among the nodes; did you mean "first"?)"},
      {{"nodes.second.to=@frist"}, R"(nodes.second.to: there is no node "frist"; did you mean "first"?)"},
      {{"nodes.second.to=first"}, R"(write "@first")"},
      {{"nodes.second.add=@first"}, "takes a value (number), not the node"},
      {{"nodes.second.add=$cc"}, R"(there is no parameter "cc"; did you mean "c"?)"},
      {{"nodes.second.add=5"}, "test.json: parameters.c: no node uses this parameter"},
      {{"nodes.second.slow=1"}, "nodes.second.slow: 1 is not true or false"},
      {{"parameters.c=ten"}, R"(parameters.c: "ten" is not a number)"},
      {{"nodes.first.add=[1, 2"}, "--set nodes.first.add: parse error"},
      {{"parameters.c=-101"}, "nodes.second.add: is -101, but must be at least -100"},
      {{"parameters.c=13"}, "test.json: nodes.second: 13 is unlucky"},
      {{"parameters.p.prior.min=-200"}, R"(must be at least -100, and the prior of "p" allows that value)"},
      {{"parameters.p.value=3"}, "parameters.p.value: 3 is outside the prior, which runs from 0 to 2"},
      {{"parameters.p.prior.min=2"}, "parameters.p.prior: the lower end, 2, must be below the upper, 2"},
      {{R"(parameters.p.prior={"loc": 1, "scale": 1})"}, R"(need a "dist")"},
      {{"parameters.p.prior.dist=normal"}, R"(did you mean "norm"?)"},
      {{"parameters.p.prio=1"}, R"(did you mean "prior"?)"},
      {{"nodes.first.to=@second"}, "the nodes form a cycle: second -> first -> second"},
      {{"nodes.first.to=@first"}, "the nodes form a cycle: first -> first"},
      {{R"(nodes.first={"type": "toy_curve", "c": "$p"})"},
       R"(needs a scalar, but node "first" gives a summary)"},
      {{R"(nodes.curve={"type": "toy_curve"})"}, R"(nodes.curve: "c" is missing)"},
      {{R"(nodes.curve={"type": "toy_curve", "c": 1, "bins": 2.5})"}, "2.5 is not a whole number"},
      {{R"(nodes.curve={"type": "toy_curve", "c": 1, "bins": "$p"})"}, R"(the prior of "p" allows)"},
      {{R"(nodes.a/b={"type": "toy_sum"})"}, "a name is 1 to 100 letters"},
      {{"nodes.first.scales=[2, 1]"}, "the scales must rise, but 1 follows 2"},
      {{R"(nodes.first.scales={"log": [0, 1, 3]})"},
       "nodes.first.scales.log[0]: logarithmic scales must start above 0"},
      {{R"(nodes.first.scales={"linear": [0, 1, 1e9]})"}, "must be 1 to 1000000"},
      {{"nodes.first.length_of=nowhere.txt"}, R"(nodes.first.length_of: there is no file "nowhere.txt")"},
      {{R"(nodes.first.length_of="a\u0000b")"}, "holds a zero byte"},
      {{"nodes.first.write=" + std::string(300, 'a')}, "File name too long"},
      {{"outputs=[]"}, "outputs: the list is empty"},
      {{"outputs=secnd"}, R"(did you mean "second"?)"},
      {{"output=second"}, R"(did you mean "outputs"?)"},
      {{"seed=-1"}, "seed: is -1"},
      {{"version=2"}, "version: is 2, but this Cosmoloom reads pipelines of version 1"},
      {{"nodes.first"}, "write PATH=VALUE"},
  };
  for (const auto& [assignments, message] : cases)
    EXPECT_THAT(refusal_of(assignments), HasSubstr(message)) << assignments[0];
}

TEST(Checking, BrokenJsonIsRefusedWithItsPlace) {
  EXPECT_REFUSED(Pipeline(R"({"nodes": {"a": {"add": 1, "add": 2}}})"),
                 "test.json: nodes.a.add: this key is given twice");
  EXPECT_THAT(refusal([] { const Pipeline checked("{\n\"seed\": 1,\n}"); }),
              AllOf(HasSubstr("line 3"), HasSubstr("no comma after the last item")));
  EXPECT_REFUSED(Pipeline("{\"seed\": " + std::string(100000, '[')), "nested more than 64 deep");
  EXPECT_REFUSED(Pipeline(R"({"seed": 1 "nodes": {}})"), "is a comma missing");
  EXPECT_REFUSED(Pipeline(R"({"seed": 1e999})"), "overflow");
  EXPECT_REFUSED(Pipeline(std::string("{}\0{", 4)), "zero byte");
}

TEST(Checking, ANodeThatWritesIsRefusedUnderAModelPortAndOverAnInput) {
  const Scratch scratch;
  const std::string file = scratch.write("in.txt", "abc");
  EXPECT_THAT(refusal_of({"nodes.first.write=" + file,
                          R"(nodes.scan={"type": "toy_scan", "model": "@second", "points": [[0, 1]]})"}),
              HasSubstr(R"(cannot hold node "first", which writes a file)"));
  EXPECT_THAT(refusal_of({"nodes.first.length_of=" + file, "nodes.second.write=" + scratch.path("./in.txt")}),
              HasSubstr("would overwrite the file of nodes.first.length_of"));
}

TEST(Include, PathsAreRelativeToTheFileThatHoldsThem) {
  const Scratch scratch;
  scratch.write("parts/data.txt", "abc");
  scratch.write("data.txt", "abcdefg");
  scratch.write("parts/base.json", R"({"parameters": {"c": 10}, "outputs": ["a"],
    "nodes": {"a": {"type": "toy_sum", "add": "$c", "length_of": "data.txt"}}})");
  const auto sum = [&](std::string_view rest) {
    return Pipeline(scratch.write("main.json", fmt::format(R"({{"include": "parts/base.json"{}}})", rest)))
        .get<Scalar>("a")
        .value;
  };
  EXPECT_EQ(sum(""), 13);
  EXPECT_EQ(sum(R"(, "parameters": {"c": 20}, "nodes": {"a": {"scales": [100]}})"), 123);
  EXPECT_EQ(sum(R"(, "nodes": {"a": {"length_of": "data.txt"}})"), 17);
  EXPECT_EQ(sum(R"(, "nodes": {"a": {"type": "toy_sum", "add": "$c"}})"), 10);
}

TEST(Include, CyclesAndClashesAreRefusedButADiamondIsNot) {
  const Scratch scratch;
  EXPECT_REFUSED(Pipeline(scratch.write("loop.json", R"({"include": "loop.json"})")), "includes itself");
  EXPECT_REFUSED(Pipeline(scratch.write("long.json", R"({"include": ")" + std::string(300, 'a') + "\"}")),
                 "long.json: include: there is no file");
  scratch.write("base.json", R"({"nodes": {"a": {"type": "toy_sum", "add": 1}}})");
  scratch.write("left.json", R"({"include": "base.json"})");
  scratch.write("right.json", R"({"include": "base.json"})");
  const std::string top =
      scratch.write("top.json", R"({"include": ["left.json", "right.json"], "outputs": "a"})");
  EXPECT_EQ(Pipeline(top).get<Scalar>("a").value, 1);
  scratch.write("right.json", R"({"nodes": {"a": {"type": "toy_sum", "add": 2}}})");
  EXPECT_REFUSED(const Pipeline checked(top), "right.json: nodes.a: also defined, differently, in ");
}

TEST(Plugins, ALibraryForAnotherVersionOrAbiIsRefusedBeforeItIsUsed) {
  const Scratch scratch;
  Registry registry;
  EXPECT_REFUSED(registry.load(fixture_plugin("other_version")),
                 "other_version.so: the plugin was built for SDK version 3");
  EXPECT_REFUSED(registry.load(fixture_plugin("other_abi")), "built with another C++ library");
  EXPECT_REFUSED(registry.load(fixture_plugin("no_descriptor")), "not a Cosmoloom plugin");
  EXPECT_REFUSED(registry.load(scratch.write("text.so", std::string(200, 'x'))),
                 "text.so: cannot be loaded as a plugin");
  EXPECT_TRUE(registry.types().empty());
}

TEST(Plugins, ADuplicateNameGivesBothPathsAndLoadsNothing) {
  Registry registry;
  registry.load(fixture_plugin("toys"));
  registry.load(fixture_plugin("toys"));
  EXPECT_THAT(refusal([&] { registry.load(fixture_plugin("clashing")); }),
              AllOf(HasSubstr("\"toy_curve\""), HasSubstr("toys.so"), HasSubstr("clashing.so")));
  EXPECT_FALSE(registry.types().contains("before_the_clash"));
  EXPECT_FALSE(registry.types().contains("after_the_clash"));
}

TEST(Plugins, EveryBuiltInPortAndOptionIsDocumented) {
  const Registry registry = Registry::standard();
  ASSERT_TRUE(registry.types().contains("hod"));
  for (const auto& [name, definition] : registry.types()) {
    if (!definition->type.missing_package.empty()) continue;
    EXPECT_TRUE(definition->type.summary.ends_with('.')) << name;
    for (const auto& slot : definition->slots)
      EXPECT_EQ(slot.name.empty(), slot.help.empty()) << name << " " << slot.name;
  }
}

}  // namespace
}  // namespace cosmoloom::test
