#include "graph/call.hpp"

#include <nlohmann/json.hpp>

#include "graph/engine.hpp"

namespace cosmoloom {

CallResult call_node(std::string_view type, std::string_view options, const std::vector<NamedValue>& inputs) {
  static const Registry registry = Registry::standard();
  const auto definition = registry.find(type);

  Json node = parse_json(options.empty() ? "{}" : options, "options");
  node["type"] = type;
  std::string name(type);
  for (const NamedValue& input : inputs) {
    if (!node.contains(input.name) && definition->find_slot(input.name) != nullptr)
      node[input.name] = "@" + input.name;
    if (input.name == name) name += "_node";
  }
  const Graph graph(Document({{"nodes", {{name, node}}}, {"outputs", name}}, {}), registry, inputs);
  const Fingerprints fingerprints(graph, false);
  Journal journal(nullptr);
  detail::Value value = Engine(graph, fingerprints, journal).evaluate(graph.outputs[0]);
  return {std::move(value), journal.messages()};
}

}  // namespace cosmoloom
