#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"

namespace cosmoloom::cli {
namespace {

bool is_output(const Graph& graph, std::size_t node) { return std::ranges::count(graph.outputs, node) > 0; }

/// For a quoted label. The names of nodes and parameters need none of this, but a plugin's names may.
std::string dot_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c == '&' ? "&amp;" : c == '\n' || c == '\r' ? "\\n" : std::string{c};
  }
  return escaped;
}

void print_dot(const Graph& graph) {
  fmt::print("digraph pipeline {{\n  rankdir=LR;\n  node [shape=box];\n");
  for (const Parameter& parameter : graph.parameters.free) {
    fmt::print("  \"${0}\" [shape=ellipse, label=\"{0}\"];\n", parameter.name);
  }
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Node& node = graph.nodes[index];
    fmt::print("  \"{0}\" [label=\"{0}\\n{1}\"{2}];\n", node.name, dot_escaped(node.definition->type.name),
               is_output(graph, index) ? ", peripheries=2" : "");
    for (const Binding& binding : node.bindings) {
      for (const std::size_t source : binding.sources) {
        fmt::print("  \"{}\" -> \"{}\" [label=\"{}\"{}];\n", graph.nodes[source].name, node.name,
                   dot_escaped(binding.slot->name),
                   binding.slot->kind == detail::SlotKind::model ? ", style=dashed" : "");
      }
      if (!binding.json) continue;
      for (const std::size_t parameter : binding.dependence.parameters) {
        fmt::print("  \"${}\" -> \"{}\";\n", graph.parameters.free[parameter].name, node.name);
      }
    }
  }
  fmt::print("}}\n");
}

void print_node(const Graph& graph, std::size_t index) {
  const Node& node = graph.nodes[index];
  std::vector<std::string> ports, varies;
  for (const Binding& binding : node.bindings) {
    for (const std::size_t source : binding.sources) {
      ports.push_back(fmt::format("{}: @{}{}", binding.slot->name, graph.nodes[source].name,
                                  binding.slot->kind == detail::SlotKind::model ? " as a model" : ""));
    }
  }
  for (const std::size_t parameter : node.dependence.parameters)
    varies.push_back(graph.parameters.free[parameter].name);
  if (node.dependence.seed) varies.emplace_back("the seed");
  if (node.dependence.ensemble.size > 0)
    varies.push_back(fmt::format("{} members", node.dependence.ensemble.size));
  fmt::print("{} = {}({}) -> {}{}\n", node.name, node.definition->type.name, fmt::join(ports, ", "),
             node.result_type().name,
             is_output(graph, index) ? "  [output]"
             : graph.needs(index)    ? ""
                                     : "  [no output needs it]");
  if (!varies.empty()) fmt::print("    changes with {}\n", fmt::join(varies, ", "));
}

}  // namespace

void check(const Graph& graph, bool dot) {
  if (dot) return print_dot(graph);
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) print_node(graph, index);
  for (const Derived::Quantity& quantity : graph.derived.quantities) {
    const Json& written = graph.document.root()["derived"][quantity.name];
    fmt::print("derived.{} = {}{}\n", quantity.name,
               to_text(written.is_object() ? written["value"] : written),
               graph.has_fit() ? "" : "  [no output is a fit]");
  }
  fmt::print("The pipeline is valid: {} nodes, {} free parameters.\n", graph.nodes.size(),
             graph.parameters.free.size());
}

}  // namespace cosmoloom::cli
