#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/summary.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "cases.hpp"
#include "graph/engine.hpp"
#include "parallel/pool.hpp"
#include "spatial/column_scale.hpp"
#include "support/errors.hpp"
#include "support/simd.hpp"

// What must not change a statistic, for each case of cases.cpp. Nodes that only transform a summary inherit
// these properties. Single precision is held to them as strictly as double, which is right as long as no
// separation in the scene is within its rounding of an edge; the tests of the kernels bound what happens
// there.

namespace cosmoloom::test {
namespace {

/// A result's values, then each of the other numbers that it reports.
using Numbers = std::vector<std::pair<std::string, std::vector<double>>>;

const Registry& built_in_nodes() {
  static const Registry registry = Registry::standard();
  return registry;
}

Numbers numbers_of(const Summary& summary) {
  Numbers numbers{{"values", summary.values}, {"number_density", {summary.number_density.value_or(0)}}};
  for (const auto& [name, item] : summary.extras.entries()) {
    if (const auto* real = std::get_if<double>(&item)) numbers.push_back({name, {*real}});
    if (const auto* whole = std::get_if<std::int64_t>(&item))
      numbers.push_back({name, {static_cast<double>(*whole)}});
    if (std::holds_alternative<Array<double>>(item)) numbers.emplace_back(name, summary.extras.numbers(name));
  }
  return numbers;
}

/// Its distances, by id.
Numbers numbers_of(const Catalog& queries) {
  std::vector<double> distances;
  for (const Column& column : queries.columns()) {
    if (!column.name.starts_with("distance_")) continue;
    const std::size_t first = distances.size();
    distances.resize(first + queries.size());
    const auto ids = queries.ids();
    const auto own = queries.reals(column.name);
    for (std::size_t row = 0; row < queries.size(); ++row) distances.at(first + ids[row]) = own[row];
  }
  return {{"values", distances}};
}

/// Adds a node, and all that it refers to.
void add_node(const std::string& name, const Json& node, const Case& c, const View& view, Json& nodes,
              std::vector<NamedValue>& inputs) {
  nodes[name] = node;
  for (const Json& option : node) {
    if (!option.is_string() || !option.get<std::string>().starts_with('@')) continue;
    const std::string source = option.get<std::string>().substr(1);
    if (supporting_nodes().contains(source)) {
      add_node(source, supporting_nodes()[source], c, view, nodes, inputs);
    } else if (std::ranges::count(inputs, source, &NamedValue::name) == 0) {
      inputs.push_back(part_of_scene(source, c.geometry, view));
    }
  }
}

/// The white noise among the bias components belongs to the lattice, and is another draw once the scene
/// moves.
Numbers without_white_noise(const Case& c, Numbers numbers) {
  if (c.type != "component_spectra") return numbers;
  constexpr std::size_t components = 6;  // The noise is the last
  const std::span values(numbers[0].second);
  const std::size_t bins = values.size() / (components * (components + 1) / 2);
  for (std::size_t i = 0, pairs = 0; i < components; ++i) {
    pairs += components - i;
    std::ranges::fill(values.subspan((pairs - 1) * bins, bins), 0);
  }
  return numbers;
}

Numbers measured(const Case& c, const View& view = {}, int threads = 1) {
  Json node = c.options, nodes;
  node["type"] = c.type;
  const bool along_axis = c.geometry != Geometry::observed && c.geometry != Geometry::sky;
  if (along_axis && view.axes != View().axes && built_in_nodes().find(c.type)->find_slot("los") != nullptr) {
    node["los"] = std::string(1, "xyz"[view.axes[node.value("los", "z")[0] - 'x']]);
  }
  std::vector<NamedValue> inputs;
  add_node("statistic", node, c, view, nodes, inputs);
  const Graph graph(Document({{"nodes", nodes}, {"outputs", "statistic"}}, {}), built_in_nodes(), inputs);
  const Fingerprints fingerprints(graph, false);
  Journal journal(nullptr);
  detail::Value value;
  with_threads(threads, [&] { value = Engine(graph, fingerprints, journal).evaluate(graph.outputs[0]); });
  return value.type->name == Summary::type_name ? numbers_of(value.as<Summary>())
                                                : numbers_of(value.as<Catalog>());
}

/// The first difference beyond `tolerance` times the largest number of its kind, plus `noise`; empty if none.
std::string difference(const Numbers& found, const Numbers& expected, double tolerance, double noise = 0) {
  if (found.size() != expected.size()) return "other numbers are reported";
  for (std::size_t part = 0; part < found.size(); ++part) {
    const auto& [name, values] = expected[part];
    if (found[part].second.size() != values.size()) return name + " has another size";
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double other = found[part].second[i];
      if (!(std::abs(other - values[i]) <= tolerance * largest + noise))
        return fmt::format("{}[{}] is {}, not {}", name, i, other, values[i]);
    }
  }
  return {};
}

std::string difference_in_view(const Case& c, const View& view, const Numbers& usual) {
  return difference(without_white_noise(c, measured(c, view)), without_white_noise(c, usual), c.tolerance,
                    c.noise);
}

std::set<std::string> listed_types() {
  std::set<std::string> types;
  for (const Case& c : all_cases()) types.insert(c.type);
  return types;
}

class Statistic : public testing::TestWithParam<std::string> {
 protected:
  /// `usual` is the result for the scene as it is, on one thread.
  void for_each_case(FunctionRef<void(const Case&, const Numbers& usual)> check) const {
    static std::map<const Case*, Numbers> known;
    for (const Case& c : all_cases()) {
      if (c.type != GetParam()) continue;
      SCOPED_TRACE(fmt::format("{} in geometry {}", c.options.dump(), static_cast<int>(c.geometry)));
      if (!known.contains(&c)) known[&c] = measured(c);
      check(c, known[&c]);
    }
  }
};

TEST_P(Statistic, IsDefinedAndTellsAnotherSampleFromThisOne) {
  for_each_case([](const Case& c, const Numbers& usual) {
    EXPECT_THAT(usual[0].second, testing::Each(testing::Truly([](double x) { return std::isfinite(x); })));
    EXPECT_NE(difference({measured(c, {.seed = 2})[0]}, {usual[0]}, 100 * c.tolerance), "");
  });
}

TEST_P(Statistic, IgnoresAShiftOrARotationAboutTheObserver) {
  for_each_case([](const Case& c, const Numbers& usual) {
    EXPECT_EQ(difference_in_view(c, {.moved = true}, usual), "");
  });
}

TEST_P(Statistic, IgnoresTheOrderOfTheRows) {
  for_each_case([](const Case& c, const Numbers& usual) {
    EXPECT_EQ(difference(measured(c, {.shuffled = true}), usual, c.tolerance), "");
  });
}

TEST_P(Statistic, IgnoresAPermutationOfTheAxesAndTheLineOfSight) {
  for_each_case([](const Case& c, const Numbers& usual) {
    for (View view; std::ranges::next_permutation(view.axes).found;)
      EXPECT_EQ(difference_in_view(c, view, usual), "") << testing::PrintToString(view.axes);
  });
}

TEST_P(Statistic, HasTheSameBitsOnOneTwoAndSevenThreads) {
  for_each_case([](const Case& c, const Numbers& usual) {
    for (const int threads : {2, 7}) EXPECT_EQ(difference(measured(c, {}, threads), usual, 0), "") << threads;
  });
}

constexpr std::array column_scales{0.3, 1.6, 100.0};

TEST_P(Statistic, IgnoresTheSizeOfTheSearchsCells) {
  for_each_case([](const Case& c, const Numbers& usual) {
    for (const double scale : column_scales)
      with_column_scale(scale, [&] { EXPECT_EQ(difference(measured(c), usual, c.tolerance), "") << scale; });
  });
}

TEST(ColumnScale, MakesGridsFromOneColumnToHundreds) {
  const NamedValue part = part_of_scene("objects", Geometry::box, {});
  const auto& objects = part.value.as<Catalog>();
  std::vector<std::size_t> strips;
  for (const double scale : column_scales)
    with_column_scale(scale,
                      [&] { strips.push_back(CellGrid(objects.positions(), objects.box).strips().size()); });
  EXPECT_THAT(strips, testing::ElementsAre(testing::Gt(40), 2, 1));
}

TEST_P(Statistic, IsTheSameWithTheBaselineKernels) {
  for_each_case([](const Case& c, const Numbers& usual) {
    hwy::SetSupportedTargetsForTest(hwy::SupportedAndGeneratedTargets().back());
    EXPECT_EQ(difference(measured(c), usual, c.tolerance), "");
    hwy::SetSupportedTargetsForTest(0);
  });
}

TEST_P(Statistic, IgnoresTheUnitOfWeightUnlessItIsACount) {
  for_each_case([](const Case& c, Numbers expected) {
    if (c.options.dump().find("_weighted") == std::string::npos) return;
    if (c.type == "pair_counts" && c.options.value("weighted", true)) {
      for (double& count : expected[0].second) count *= 49;
    }
    EXPECT_EQ(difference(measured(c, {.weight_unit = 7}), expected, c.tolerance), "");
  });
}

TEST_P(Statistic, UsesUnequalWeightsOrRefusesThem) {
  for_each_case([](const Case& c, const Numbers& usual) {
    for (const char* port : {"catalog", "with"}) {
      const std::string source = c.options.value(port, "");
      if (source != "@objects" && source != "@others") continue;
      Case weighted = c;
      weighted.options[port] = source + "_weighted";
      try {
        EXPECT_NE(difference({measured(weighted)[0]}, {usual[0]}, 100 * c.tolerance), "") << port;
      } catch (const BadInput& error) {
        EXPECT_THAT(error.what(), AllOf(HasSubstr(port), HasSubstr("weight")));
      }
    }
  });
}

TEST_P(Statistic, HasACaseForEachPortOptionAndChoice) {
  for (const detail::SlotInfo& slot : built_in_nodes().find(GetParam())->slots) {
    if (slot.name.empty()) continue;
    const std::string name(slot.name);
    std::set<std::string> tried;
    for (const Case& c : all_cases()) {
      if (c.type != GetParam()) continue;
      if (c.options.contains(name)) {
        tried.insert(c.options[name].dump());
      } else if (!slot.fallback.empty()) {
        tried.insert("default");
      }
    }
    const Json schema = slot.schema != nullptr ? Json::parse(slot.schema()) : Json::object();
    const Json choices =
        schema.value("enum", schema.value("type", Json()) == "boolean" ? Json{true, false} : Json::array());
    if (tried.erase("default") > 0 && !choices.empty()) tried.insert(slot.fallback);
    EXPECT_FALSE(tried.empty()) << "no case gives " << name;
    for (const Json& choice : choices)
      EXPECT_TRUE(tried.contains(choice.dump())) << "no case has " << name << " = " << choice;
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Statistic, testing::ValuesIn(listed_types()),
                         [](const auto& info) { return info.param; });

TEST(Cases, HoldEveryNodeThatMakesASummaryOfObjectsOrFields) {
  const auto is_spatial = [](const detail::SlotInfo& slot) {
    return slot.port_type == "catalog" || slot.port_type == "field" || slot.port_type == "bias_components";
  };
  std::vector<std::string_view> missing;
  for (const auto& [type, definition] : built_in_nodes().types()) {
    const bool summarises =
        definition->type.result != nullptr && definition->type.result->name == Summary::type_name;
    if (definition->plugin.built_in && summarises && std::ranges::any_of(definition->slots, is_spatial) &&
        !listed_types().contains(std::string(type))) {
      missing.push_back(type);
    }
  }
  EXPECT_THAT(missing, testing::ElementsAre("mean_occupation", "survey_density"))
      << "whose values use no positions";
}

}  // namespace
}  // namespace cosmoloom::test
