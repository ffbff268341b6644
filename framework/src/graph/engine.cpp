#include "graph/engine.hpp"

#include <chrono>

#include "graph/evaluation.hpp"
#include "graph/failure.hpp"

namespace cosmoloom {
namespace {

using detail::SlotKind;
using detail::Value;
using Clock = std::chrono::steady_clock;

Key key_of(const Parameter& parameter) {
  Key key =
      Key() + parameter.name + parameter.latex + parameter.fiducial + std::uint64_t{parameter.has_value};
  for (const double share : {0.0, 0.1, 0.5, 0.9, 1.0}) key = key + parameter.prior.quantile(share);
  return key + parameter.proposal.value_or(0.0);
}

}  // namespace

Engine::Engine(const Graph& graph, const Fingerprints& fingerprints, Journal& journal, const DiskCache* disk,
               SavePartial save_partial)
    : graph_(graph),
      fingerprints_(fingerprints),
      journal_(journal),
      disk_(disk),
      save_partial_(std::move(save_partial)),
      stores_(graph.nodes.size()),
      home_(graph.fiducial(), graph.seed, graph.nodes.size()) {
  // A node's key at any one point tells all of how it is computed, so that serves as its key as a function.
  Frame any_point(graph.fiducial(), 0, graph.nodes.size());
  for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
    key(node, home_);
    Store& store = stores_[node];
    store.model_key = key(node, any_point);
    for (const std::size_t index : graph.nodes[node].dependence.parameters) {
      store.parameters.push_back(graph.parameters.free[index]);
      store.model_key = store.model_key + key_of(store.parameters.back());
    }
  }
}

Key Engine::key(std::size_t node, Frame& frame) const {
  if (frame.keys[node]) return *frame.keys[node];
  if (&frame != &home_ && !graph_.nodes[node].dependence.any()) return *home_.keys[node];
  Key key = fingerprints_.code(node);
  for (std::size_t slot = 0; slot < graph_.nodes[node].bindings.size(); ++slot)
    key = key + slot_key(node, slot, frame);
  frame.keys[node] = key;
  return key;
}

Key Engine::slot_key(std::size_t node, std::size_t slot, Frame& frame) const {
  const Binding& binding = graph_.nodes[node].bindings[slot];
  Key key = fingerprints_.option(node, slot);
  switch (binding.slot->kind) {
    case SlotKind::model:
      return binding.sources.empty() ? key : stores_[binding.sources[0]].model_key;
    case SlotKind::draws:
    case SlotKind::fixed_draws:
    case SlotKind::current_seed:
      return key + seed_of(graph_.nodes[node], binding, frame);
    default:
      for (const std::size_t source : binding.sources) key = key + this->key(source, frame);
      if (!binding.sources.empty()) return key;
      for (const std::size_t index : binding.dependence.parameters) key = key + frame.parameters[index];
      return key;
  }
}

std::uint64_t Engine::seed_of(const Node& node, const Binding& binding, const Frame& frame) const {
  if (binding.slot->kind == SlotKind::current_seed) return binding.dependence.seed ? frame.seed : graph_.seed;
  if (binding.slot->kind == SlotKind::fixed_draws) {
    return Random(node.pinned_seed.value_or(graph_.seed)).stream("fixed draws").key();
  }
  return Random(node.pinned_seed.value_or(frame.seed)).stream(node.name).key();
}

Value Engine::evaluate(std::size_t node) {
  try {
    return value(node, home_);
  } catch (const Impossible& error) {
    throw BadInput("{}", error.what());
  }
}

const Value& Engine::value(std::size_t index, Frame& frame) {
  const Node& node = graph_.nodes[index];
  if (node.handed_in) return node.handed_in;
  Value& result = frame.values[index];
  if (result) return result;
  // A node that writes a file must run, and so must those that would otherwise hide it behind their results.
  if (node.writer) return result = compute(index, frame, true);

  const Key here = key(index, frame);
  return result = stores_[index].results.get(here, [&] {
    const bool at_home = here == home_.keys[index];
    const Value stored = at_home ? load(index, here, node.result_type()) : Value();
    return stored ? stored : compute(index, frame, at_home);
  });
}

Value Engine::load(std::size_t node, Key key, const detail::ValueType& type) const {
  Value stored = disk_ != nullptr ? disk_->load(key, type) : Value();
  if (stored) journal_.show(fmt::format("{}: taken from the cache", graph_.nodes[node].name));
  return stored;
}

Value Engine::compute(std::size_t index, Frame& frame, bool at_home) {
  const Node& node = graph_.nodes[index];
  for (const Binding& binding : node.bindings) {
    if (binding.slot->kind == SlotKind::model) continue;
    for (const std::size_t source : binding.sources) value(source, frame);
  }

  const Clock::time_point start = Clock::now();
  Value result;
  try {
    result = Evaluation(*this, index, frame, at_home).run();
  } catch (...) {
    rethrow_with_place(graph_, node, frame.parameters, frame.seed);
  }
  const std::chrono::nanoseconds taken = Clock::now() - start;
  stores_[index].evaluations += 1;
  stores_[index].nanoseconds += taken.count();
  if (at_home && !node.writer) store_if_slow(index, *home_.keys[index], result, taken);
  return result;
}

void Engine::store_if_slow(std::size_t node, Key key, const Value& value,
                           std::chrono::duration<double> taken) const {
  if (disk_ == nullptr || !DiskCache::worth_storing(value, taken.count())) return;
  std::vector<std::string> makers{graph_.nodes[node].name};
  for (const std::size_t above : graph_.nodes[node].upstream) makers.push_back(graph_.nodes[above].name);
  disk_->store(key, value, makers);
}

std::vector<Timing> Engine::timings() const {
  std::vector<Timing> timings;
  for (std::size_t node = 0; node < stores_.size(); ++node) {
    const Store& store = stores_[node];
    timings.push_back(
        {graph_.nodes[node].name, store.evaluations, static_cast<double>(store.nanoseconds) * 1e-9});
  }
  return timings;
}

}  // namespace cosmoloom
