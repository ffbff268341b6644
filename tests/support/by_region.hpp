#pragma once

#include <cosmoloom/summary.hpp>
#include <nlohmann/json.hpp>

#include "graph/engine.hpp"

namespace cosmoloom::test {

/// The node "result" among `nodes`, evaluated as a covariance does when it asks for regions. Only a statistic
/// of something that is drawn is asked, so "@drawn" is the whole of the input "objects".
inline Summary with_regions(Json nodes, const std::vector<NamedValue>& inputs, std::size_t per_side,
                            std::uint64_t seed = 1) {
  if (nodes["result"].value("catalog", "") == "@drawn")
    nodes["drawn"] = {{"type", "subsample"}, {"catalog", "@objects"}, {"fraction", 1}};
  static const Registry registry = Registry::standard();
  const Graph graph(Document({{"nodes", nodes}, {"outputs", "result"}}, {}), registry, inputs);
  const Fingerprints fingerprints(graph, false);
  Journal journal(nullptr);
  Engine engine(graph, fingerprints, journal);
  const Point point{.parameters = {}, .seed = seed, .regions = per_side};
  return engine.evaluate(graph.outputs[0], point).value.as<Summary>();
}

}  // namespace cosmoloom::test
