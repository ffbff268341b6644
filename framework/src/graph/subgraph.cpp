#include "graph/subgraph.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

#include "graph/cluster.hpp"
#include "graph/evaluation.hpp"
#include "graph/failure.hpp"
#include "graph/interrupt.hpp"
#include "graph/packing.hpp"
#include "spatial/tiling.hpp"
#include "value/memory_limit.hpp"

namespace cosmoloom {
namespace {

using detail::Value;

/// For the results of a batch, and the copy in which the node that asked for them gathers them.
void require_room_for_all(const Value& first, std::size_t count) {
  const double bytes = 2 * static_cast<double>(bytes_of(first)) * static_cast<double>(count);
  if (bytes > memory_limit()) require_memory(bytes, fmt::format("{} results of the model", count));
}

}  // namespace

std::vector<std::string> Subgraph::redrawn_nodes() const {
  // Follows the seed upward, through each slot that passes it on.
  const std::vector<Node>& nodes = engine_.graph_.nodes;
  std::vector<bool> reached(node_ + 1);
  reached[node_] = true;
  std::vector<std::string> names;
  for (std::size_t index = node_ + 1; index-- > 0;) {
    for (const Binding& binding : nodes[index].bindings) {
      if (!reached[index] || !binding.dependence.seed) continue;
      if (binding.slot->kind == detail::SlotKind::draws) names.insert(names.begin(), nodes[index].name);
      const bool through_model = binding.slot->kind == detail::SlotKind::current_seed;
      for (const std::size_t source :
           (through_model ? nodes[index].bindings[*binding.slot->related] : binding).sources)
        reached[source] = true;
    }
  }
  return names;
}

std::vector<std::string> Subgraph::fixed_catalogs() const {
  std::vector<std::string> names;
  for (const std::size_t index : engine_.graph_.simulation_of(node_))
    names.push_back(engine_.graph_.nodes[index].name);
  return names;
}

std::vector<std::string> Subgraph::pinned_nodes() const {
  const std::vector<Node>& nodes = engine_.graph_.nodes;
  std::vector<std::string> names;
  for (const std::size_t index : nodes[node_].upstream) {
    if (nodes[index].is_pinned_simulation) names.push_back(nodes[index].name);
  }
  return names;
}

std::shared_ptr<const Catalog> Subgraph::simulation() const {
  Frame frame(engine_.graph_.fiducial(), engine_.graph_.seed, engine_.graph_.nodes.size());
  frame.simulation = simulation_;
  std::shared_ptr<const Catalog> largest;
  for (const std::size_t index : engine_.graph_.simulation_of(node_)) {
    if (!engine_.graph_.nodes[index].is_fixed_catalog) continue;
    auto catalog = engine_.value(index, frame).share<Catalog>();
    if (can_be_tiled(*catalog) && (!largest || catalog->size() > largest->size()))
      largest = std::move(catalog);
  }
  return largest;
}

std::vector<double> Subgraph::expected_densities(std::span<const Point> points) const {
  const std::vector<Node>& nodes = engine_.graph_.nodes;
  const auto source = std::ranges::find_if(nodes[node_].upstream, [&](std::size_t index) {
    const Node& node = nodes[index];
    return node.definition && node.definition->type.expected_density != nullptr &&
           !node.dependence.parameters.empty();
  });
  if (source == nodes[node_].upstream.end()) return {};
  const NodeDefinition& definition = *nodes[*source].definition;
  std::vector<double> densities(points.size());
  const auto compute = [&](std::size_t i) {
    Frame frame = engine_.frame_at(node_, points[i], simulation_);
    try {
      engine_.fetch_inputs(*source, frame);
      try {
        const Evaluation evaluation(engine_, *source, frame, false);
        densities[i] = definition.type.expected_density(definition.instance.get(), Context(evaluation));
      } catch (...) {
        rethrow_with_place(engine_.graph_, nodes[*source], frame.parameters, frame.seed);
      }
    } catch (const Impossible&) {
      densities[i] = std::nan("");
    }
  };
  // The first goes alone, so that what all of them need is made with every thread.
  if (!points.empty()) compute(0);
  if (points.size() > 1) parallel_for(points.size() - 1, [&](std::size_t i) { compute(i + 1); });
  return densities;
}

EvaluationLog* Subgraph::log() const {
  const DiskCache* disk = engine_.services_.disk;
  if (!at_home_ || disk == nullptr || engine_.graph_.nodes[node_].result_type().to_record == nullptr)
    return nullptr;
  Engine::Store& store = engine_.stores_[node_];
  const std::lock_guard lock(store.mutex);
  if (!store.log) store.log = disk->open_log(store.model_key, engine_.graph_.makers_of(node_));
  return store.log.get();
}

Key Subgraph::key_at(const Point& point) const {
  Frame frame = engine_.frame_at(node_, point, simulation_);
  return engine_.key(node_, frame);
}

std::optional<Outcome> Subgraph::recall(EvaluationLog& log, const Point& point) const {
  if (log.empty()) return {};
  const std::optional<Record> record = log.find(key_at(point));
  if (!record) return {};
  // One point is computed again, in case the model has changed in a way that its key cannot see.
  if (log.begin_replay() && pack(engine_.evaluate(node_, point, simulation_).to_record()) != pack(*record)) {
    log.discard("the model no longer gives what it gave");
    return {};
  }
  return Outcome::from_record(*record, engine_.graph_.nodes[node_].result_type());
}

std::vector<Value> Subgraph::evaluate(std::span<const Point> points, std::string_view purpose) const {
  using Clock = std::chrono::steady_clock;
  throw_if_interrupted();
  Engine::Store& store = engine_.stores_[node_];
  EvaluationLog* const log = this->log();
  std::vector<Value> results(points.size());
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> sized = points.size() == 1;

  const auto take = [&](std::size_t index, Outcome outcome) {
    if (!outcome.value) {
      const std::lock_guard lock(mutex_);
      rejections_[outcome.rejection] += 1;
    }
    if (!sized.load(std::memory_order_relaxed) && outcome.value && !sized.exchange(true))
      require_room_for_all(outcome.value, points.size());
    results[index] = std::move(outcome.value);
    if (purpose.empty()) return;
    const std::size_t count = ++done;
    user_.progress(purpose, static_cast<double>(count) / static_cast<double>(points.size()),
                   fmt::format("{} of {}", count, points.size()));
  };
  std::vector<std::size_t> open;
  for (std::size_t index = 0; index < points.size(); ++index) {
    std::optional<Outcome> known = log != nullptr ? recall(*log, points[index]) : std::nullopt;
    known ? take(index, std::move(*known)) : open.push_back(index);
  }

  const auto finish = [&](std::size_t index, Outcome outcome, double seconds) {
    if (log != nullptr && EvaluationLog::worth_logging(outcome.value, seconds))
      log->append(key_at(points[index]), outcome.to_record());
    take(index, std::move(outcome));
  };
  const auto compute = [&](std::size_t index) {
    const Clock::time_point start = Clock::now();
    Outcome outcome = engine_.evaluate(node_, points[index], simulation_);
    const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
    if (engine_.services_.cluster != nullptr) store.seconds_each = seconds;
    finish(index, std::move(outcome), seconds);
  };

  // The very first point goes alone. What it computes for all the others, such as the halos, then has every
  // thread, rather than one while the rest wait for it.
  std::span<const std::size_t> rest = open;
  if (!rest.empty() && !store.warm.exchange(true)) {
    compute(rest[0]);
    rest = rest.subspan(1);
  }
  Cluster* const cluster = at_home_ ? engine_.services_.cluster : nullptr;
  if (cluster == nullptr || !cluster->spread({node_, engine_.graph_.nodes[node_].result_type(), points, rest,
                                              store.seconds_each, compute, finish})) {
    parallel_for(rest.size(), [&](std::size_t i) { compute(rest[i]); });
  }
  return results;
}

}  // namespace cosmoloom
