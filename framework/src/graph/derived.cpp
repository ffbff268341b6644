#include "graph/derived.hpp"

#include <cosmoloom/scalar.hpp>

#include <algorithm>
#include <array>
#include <cctype>

#include "graph/graph.hpp"

namespace cosmoloom {
namespace {

/// "@node.number", or "@node" alone.
struct Mention {
  std::string spelling, node, number;
};

std::vector<Mention> mentions_in(std::string_view text, const Graph& graph) {
  const auto name_at = [&](std::size_t start, bool hyphens) {
    const std::string_view rest = text.substr(start);
    const auto in_name = [&](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || (hyphens && c == '-');
    };
    return std::string(rest.begin(), std::ranges::find_if_not(rest, in_name));
  };
  std::vector<Mention> mentions;
  for (std::size_t at = text.find('@'); at != std::string_view::npos; at = text.find('@', at + 1)) {
    std::string node = name_at(at + 1, true);
    const std::size_t end = at + 1 + node.size();
    if (text.substr(end).starts_with('.') && !name_at(end + 1, false).empty()) {
      const std::string number = name_at(end + 1, false);
      mentions.push_back({fmt::format("@{}.{}", node, number), node, number});
      continue;
    }
    // In "@a-1", the hyphen is a minus unless there is such a node.
    if (std::ranges::count(graph.nodes, node, &Node::name) == 0) node = name_at(at + 1, false);
    mentions.push_back({"@" + node, node, ""});
  }
  return mentions;
}

void require_unused_name(const std::string& name, const Setting& entry, const Graph& graph) {
  static constexpr auto of_a_fit =
      std::to_array<std::string_view>({"log_likelihood", "log_prior", "chi2", "data_points", "dof", "pte"});
  require_plain_name(name, entry);
  if (std::ranges::count(of_a_fit, name) > 0) entry.fail("a fit has a \"{}\" of its own; rename this", name);
  if (std::ranges::count(graph.parameters.free, name, &Parameter::name) > 0)
    entry.fail("\"{}\" is a free parameter, and so is in the chains already; rename or remove this", name);
}

}  // namespace

Derived parse_derived(const Setting& section, Graph& graph,
                      FunctionRef<std::size_t(const std::string&, const Setting&)> node_named) {
  Derived derived;
  Scope& scope = graph.parameters.scope;
  for (const std::string& name : section.keys()) {
    const Setting entry = section[name];
    require_unused_name(name, entry, graph);
    if (entry.is_object()) entry.allow_keys({"value", "latex"});
    const Setting value = entry.is_object() ? entry["value"] : entry;
    const std::string path = fmt::format("derived.{}{}", name, entry.is_object() ? ".value" : "");
    if (!value.is_text())
      value.fail(R"({} is not an expression in quotes, such as "$a + $b" or "@node.number")", value.quoted());
    for (const auto& [spelling, node, number] : mentions_in(value.text(), graph)) {
      const std::size_t index = node_named(node, value);
      if (const auto writer = graph.nodes[index].writer) {
        value.fail("it is evaluated many times, so it cannot use node \"{}\", which writes a file",
                   graph.nodes[*writer].name);
      }
      const bool alone = number.empty() && graph.nodes[index].result_type().name == Scalar::type_name;
      scope.define(spelling, Formula(spelling, graph.parameters.free.size() + derived.numbers.size()));
      derived.numbers.push_back({index, alone ? "value" : number, path});
    }
    derived.quantities.push_back({name, entry.has("latex") ? entry["latex"].text() : "",
                                  scope.read(value.text(), graph.document.place(path))});
  }
  return derived;
}

}  // namespace cosmoloom
