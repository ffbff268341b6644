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
#include "graph/number_log.hpp"
#include "graph/outcome.hpp"
#include "graph/shelf.hpp"
#include "parallel/rank_share.hpp"

namespace cosmoloom {

struct Samples;

/// How a frame's simulation differs from the pipeline's own. The models above it inherit that.
struct SimulationChoice {
  std::uint64_t draw = 0;
  std::optional<Tile> tile{};

  bool is_own() const { return draw == 0 && !tile; }
};

/// One evaluation of the graph: where it is, and what has been found there so far. The home frame has the
/// fiducial parameters and the pipeline's seed; model ports make the others.
struct Frame {
  Frame(std::vector<double> at, std::uint64_t at_seed, std::size_t nodes)
      : parameters(std::move(at)), seed(at_seed), keys(nodes), values(nodes) {}

  /// Whether a result that depends on this could differ from the home frame's.
  bool could_change(const Dependence& dependence) const {
    return dependence.any() || (dependence.simulation && !simulation.is_own());
  }

  std::vector<double> parameters;
  std::uint64_t seed;
  std::optional<std::size_t> member;
  SimulationChoice simulation;
  std::size_t regions = 0;
  bool best_fit = false;         ///< Whether it is there for the nodes to speak of a fit's best point
  const Samples* fit = nullptr;  ///< The posterior, in the frame of `NodeView::follows_fit`
  std::vector<std::optional<Key>> keys;
  std::vector<detail::Value> values;
};

struct Timing {
  std::string node;
  std::uint64_t evaluations;
  double seconds;  ///< Summed over threads; includes the evaluations behind a model port
};

class Cluster;

/// What a run offers beyond the graph. Each may be absent.
struct Services {
  const DiskCache* disk = nullptr;
  Cluster* cluster = nullptr;
  std::function<void(const std::string& node, const detail::Value&)> save_partial{};
};

/// Evaluates a graph, computing only what it has not got.
class Engine {
 public:
  Engine(const Graph& graph, const Fingerprints& fingerprints, Journal& journal, Services services = {});

  /// A node's result in the home frame.
  detail::Value evaluate(std::size_t node);
  /// A node's result at a point of its own parameters.
  Outcome evaluate(std::size_t node, const Point& point, const SimulationChoice& outer = {});

  /// Adds to `log` each result of a node that is computed from now on with the pipeline's seed. Nothing may
  /// be being evaluated.
  void log_numbers(std::size_t node, std::shared_ptr<NumberLog> log) {
    stores_[node].numbers = std::move(log);
  }

  /// Differs between two engines whose outputs could.
  Key signature() const;

  // For a rank that works for another.
  /// Takes a result that the other has computed.
  void receive(Key key, Record value) { received_.emplace(key, std::move(value)); }
  /// Computes a node in the home frame, with its large counts shared through `link`.
  void join(std::size_t node, RankLink& link);

  std::vector<Timing> timings() const;

 private:
  friend class Evaluation;
  friend class NodeInFrame;
  friend class Subgraph;

  /// What is kept for each node between evaluations.
  struct Store {
    Shelf results;
    detail::Value small_home_value;  // Set once; every evaluation may need it, so it is read with no lock
    std::atomic<bool> has_home_value = false;
    std::mutex mutex;
    std::map<const detail::ValueType*, Shelf> prepared;
    Shelf grids;                        // Of its result, if that is a catalogue
    std::vector<Parameter> parameters;  // Those that it depends on
    Key model_key;                      // Of the node as a function
    std::atomic<bool> warm = false;     // Whether it has been evaluated as a model
    std::atomic<bool> hinted = false, crowded = false;
    std::atomic<bool> asks_for_point = false, reported_at_home = false;  // See `reported_point`
    std::atomic<double> seconds_each = 0;                                // Lately, as a model
    std::atomic<bool> asks_for_fit = false;
    std::unique_ptr<EvaluationLog> log;
    std::shared_ptr<NumberLog> numbers;
    std::atomic<std::uint64_t> evaluations = 0, nanoseconds = 0;
  };

  Frame frame_at(std::size_t node, const Point& point, const SimulationChoice& outer = {}) const;
  Key key(std::size_t node, Frame& frame) const;
  Key slot_key(std::size_t node, std::size_t slot, Frame& frame) const;
  std::uint64_t number_of(const Node& node, const Binding& binding, const Frame& frame) const;

  const detail::Value& value(std::size_t node, Frame& frame);
  detail::Value compute(std::size_t node, Frame& frame, bool at_home);
  /// A fixed catalogue, in a frame that has a tile.
  detail::Value tile_of(std::size_t node, const Frame& frame);
  void fetch_inputs(std::size_t node, Frame& frame);
  /// Keeps what was made of a changed file from being stored under the key of the old one.
  void require_unchanged_files(std::size_t node, const Frame& frame) const;
  detail::Value run(std::size_t node, Frame& frame, bool at_home, RankLink* link);
  /// What `reported_point` gives.
  std::optional<std::string_view> name_of_point(std::size_t node, const Frame& frame, bool at_home);
  /// After a node that evaluates a model: runs those above it that called `reported_point`, at the fiducial
  /// parameters and at the best point in its `result`.
  void revisit_reported_points(std::size_t node, const detail::Value& result);
  /// After a sampler: runs the terms of its likelihood that called `NodeView::follows_fit`.
  void revisit_after_fit(std::size_t node, const detail::Value& result);
  /// From the disk cache or another rank; empty if it is not there.
  detail::Value load(std::size_t node, Key key, const detail::ValueType& type) const;
  /// Says so, once, if the threads cannot each have the memory that one evaluation of a model's node asked
  /// for.
  void warn_if_crowded(std::size_t node, double bytes);
  /// Puts a result of the home frame on disk, and at the disposal of the other ranks.
  void keep_if_slow(std::size_t node, Key key, const detail::Value& value,
                    std::chrono::duration<double> taken) const;

  const Graph& graph_;
  const Fingerprints& fingerprints_;
  Journal& journal_;
  Services services_;
  std::map<Key, Record> received_;
  std::vector<Store> stores_;
  Frame home_;  // All its keys are known from the start, so any thread may read those
};

}  // namespace cosmoloom
