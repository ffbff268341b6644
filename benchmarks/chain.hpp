#pragma once

#include <nlohmann/json.hpp>

#include "graph/engine.hpp"

namespace cosmoloom::benchmarks {

/// The model of a fit, which is evaluated as a sampler does it: again and again, at a new point.
/// Its one parameter is `logM_cut`.
class Chain {
 public:
  Chain(const Json& nodes, std::string_view output, const std::vector<NamedValue>& inputs)
      : graph_(Document(
                   {{"parameters", {{"logM_cut", {{"value", 12.8}, {"prior", {{"min", 12}, {"max", 14}}}}}}},
                    {"nodes", nodes},
                    {"outputs", output}},
                   {}),
               Registry::standard(), inputs),
        fingerprints_(graph_, false),
        journal_(nullptr),
        engine_(graph_, fingerprints_, journal_) {
    step();  // Prepares the halos
  }

  /// The step is too small to change the galaxies, but no cache can know that.
  detail::Value step() {
    logM_cut_ += 1e-14;
    return engine_.evaluate(graph_.outputs[0], {.parameters = {logM_cut_}}).value;
  }

 private:
  Graph graph_;
  Fingerprints fingerprints_;
  Journal journal_;
  Engine engine_;
  double logM_cut_ = 12.8;
};

}  // namespace cosmoloom::benchmarks
