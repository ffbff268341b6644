#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "graph/disk_cache.hpp"
#include "graph/fingerprints.hpp"
#include "graph/graph.hpp"
#include "graph/journal.hpp"
#include "graph/shelf.hpp"

namespace cosmoloom {

/// One evaluation of the graph: where it is, and what has been found there so far. The home frame has the
/// fiducial parameters and the pipeline's seed; model ports make the others.
struct Frame {
  Frame(std::vector<double> at, std::uint64_t at_seed, std::size_t nodes)
      : parameters(std::move(at)), seed(at_seed), keys(nodes), values(nodes) {}

  std::vector<double> parameters;
  std::uint64_t seed;
  std::vector<std::optional<Key>> keys;
  std::vector<detail::Value> values;
};

struct Timing {
  std::string node;
  std::uint64_t evaluations;
  double seconds;  ///< Summed over threads; includes the evaluations behind a model port
};

/// Evaluates a graph, computing only what it has not got.
class Engine {
 public:
  using SavePartial = std::function<void(const std::string& node, const detail::Value&)>;

  Engine(const Graph& graph, const Fingerprints& fingerprints, Journal& journal,
         const DiskCache* disk = nullptr, SavePartial save_partial = {});

  /// A node's result in the home frame.
  detail::Value evaluate(std::size_t node);

  std::vector<Timing> timings() const;

 private:
  friend class Evaluation;
  friend class Subgraph;

  /// What is kept for each node between evaluations.
  struct Store {
    Shelf results;
    std::mutex mutex;
    std::map<const detail::ValueType*, Shelf> prepared;
    std::vector<Parameter> parameters;  // Those that it depends on
    Key model_key;                      // Of the node as a function
    std::atomic<bool> warm = false;     // Whether it has been evaluated as a model
    std::atomic<std::uint64_t> evaluations = 0, nanoseconds = 0;
  };

  Key key(std::size_t node, Frame& frame) const;
  Key slot_key(std::size_t node, std::size_t slot, Frame& frame) const;
  std::uint64_t seed_of(const Node& node, const Binding& binding, const Frame& frame) const;

  const detail::Value& value(std::size_t node, Frame& frame);
  detail::Value compute(std::size_t node, Frame& frame, bool at_home);
  /// From the disk cache; empty if it is not there.
  detail::Value load(std::size_t node, Key key, const detail::ValueType& type) const;
  void store_if_slow(std::size_t node, Key key, const detail::Value& value,
                     std::chrono::duration<double> taken) const;

  const Graph& graph_;
  const Fingerprints& fingerprints_;
  Journal& journal_;
  const DiskCache* disk_;
  SavePartial save_partial_;
  std::vector<Store> stores_;
  Frame home_;  // All its keys are known from the start, so any thread may read those
};

}  // namespace cosmoloom
