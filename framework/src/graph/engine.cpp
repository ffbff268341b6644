#include "graph/engine.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "graph/cluster.hpp"
#include "graph/evaluation.hpp"
#include "graph/failure.hpp"
#include "graph/interrupt.hpp"
#include "graph/node_view.hpp"
#include "graph/reported_point.hpp"
#include "spatial/tiling.hpp"
#include "value/memory_limit.hpp"

namespace cosmoloom {
namespace {

using detail::SlotKind;
using detail::Value;
using Clock = std::chrono::steady_clock;

bool takes_model(const Binding& binding) { return binding.slot->kind == SlotKind::model; }

bool takes_member(const Node& node) {
  return std::ranges::any_of(node.bindings,
                             [](const Binding& binding) { return binding.slot->kind == SlotKind::member; });
}

/// Whether it evaluates a model, as a covariance does, and changes with nothing but its own draws.
bool could_be_pinned(const Node& node) {
  const auto varies_otherwise = [](const Binding& binding) {
    return binding.dependence.any() && binding.slot->kind != SlotKind::draws;
  };
  return !node.pinned_seed && std::ranges::any_of(node.bindings, takes_model) &&
         std::ranges::none_of(node.bindings, varies_otherwise);
}

Key with_tile(Key key, const std::optional<Tile>& tile) {
  return tile ? key + std::uint64_t{tile->per_side} + std::uint64_t{tile->region} : key;
}

Key key_of(const Parameter& parameter) {
  Key key =
      Key() + parameter.name + parameter.latex + parameter.fiducial + std::uint64_t{parameter.has_value};
  for (const double share : {0.0, 0.1, 0.5, 0.9, 1.0}) key = key + parameter.prior.quantile(share);
  return key + parameter.proposal.value_or(0.0);
}

}  // namespace

Engine::Engine(const Graph& graph, const Fingerprints& fingerprints, Journal& journal, Services services)
    : graph_(graph),
      fingerprints_(fingerprints),
      journal_(journal),
      services_(std::move(services)),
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
  if (&frame != &home_ && !frame.could_change(graph_.nodes[node].dependence)) return *home_.keys[node];
  Key key = fingerprints_.code(node);
  for (std::size_t slot = 0; slot < graph_.nodes[node].bindings.size(); ++slot)
    key = key + slot_key(node, slot, frame);
  if (graph_.nodes[node].is_fixed_catalog) key = with_tile(key, frame.simulation.tile);
  frame.keys[node] = key;
  return key;
}

Key Engine::slot_key(std::size_t node, std::size_t slot, Frame& frame) const {
  const Binding& binding = graph_.nodes[node].bindings[slot];
  Key key = fingerprints_.option(node, slot);
  switch (binding.slot->kind) {
    case SlotKind::model:
      if (binding.sources.empty()) return key;
      key = stores_[binding.sources[0]].model_key;
      if (!binding.dependence.simulation || frame.simulation.is_own()) return key;
      return with_tile(key + frame.simulation.draw, frame.simulation.tile);
    case SlotKind::draws:
    case SlotKind::fixed_draws:
    case SlotKind::current_seed:
    case SlotKind::member:
    case SlotKind::parameter_count:
    case SlotKind::regions:
    case SlotKind::simulation_count:
      return key + number_of(graph_.nodes[node], binding, frame);
    default:
      for (const std::size_t source : binding.sources) key = key + this->key(source, frame);
      if (!binding.sources.empty()) return key;
      for (const std::size_t index : binding.dependence.parameters) key = key + frame.parameters[index];
      return key;
  }
}

std::uint64_t Engine::number_of(const Node& node, const Binding& binding, const Frame& frame) const {
  const std::uint64_t seed = binding.dependence.seed ? frame.seed : graph_.seed;
  switch (binding.slot->kind) {
    case SlotKind::current_seed:
      return seed;
    case SlotKind::member:
      return binding.dependence.ensemble.size > 0 && frame.member ? *frame.member + 1 : 0;
    case SlotKind::parameter_count:
      return node.dependence.parameters.size();
    case SlotKind::regions:
      return node.dependence.any() ? frame.regions : 0;
    case SlotKind::simulation_count:
      return binding.count;
    case SlotKind::fixed_draws:
      return Random(node.pinned_seed.value_or(graph_.seed)).stream("fixed draws").key();
    default:
      break;
  }
  const Random own = Random(node.pinned_seed.value_or(seed)).stream(node.name);
  return node.is_pinned_simulation && frame.simulation.draw != 0
             ? own.stream("simulations").bits(frame.simulation.draw)
             : own.key();
}

Key Engine::signature() const {
  Key key;
  for (const auto& node_key : home_.keys) key = key + *node_key;
  return key;
}

Frame Engine::frame_at(std::size_t node, const Point& point, const SimulationChoice& outer) const {
  const Dependence& dependence = graph_.nodes[node].dependence;
  if (point.parameters.size() != dependence.parameters.size() ||
      (point.member && *point.member >= dependence.ensemble.size)) {
    throw std::logic_error(
        fmt::format("a point does not fit the model, which has {} parameters and {} members",
                    dependence.parameters.size(), dependence.ensemble.size));
  }
  Frame frame(home_.parameters, point.seed, graph_.nodes.size());
  frame.member = point.member;
  frame.regions = point.regions;
  frame.simulation = {outer.draw, point.tile ? point.tile : outer.tile};
  if (point.simulation != 0) frame.simulation.draw = Random(outer.draw).bits(point.simulation) | 1;
  auto given = point.parameters.begin();
  for (const std::size_t index : dependence.parameters) frame.parameters[index] = *given++;
  return frame;
}

Outcome Engine::evaluate(std::size_t node, const Point& point, const SimulationChoice& outer) {
  Frame frame = frame_at(node, point, outer);
  try {
    return {value(node, frame)};
  } catch (const Impossible& reason) {
    return {{}, reason.what()};
  }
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
  // Not kept, since it would push out the catalogue that every tile is cut from.
  if (node.is_fixed_catalog && frame.simulation.tile) return result = tile_of(index, frame);
  // A node that writes a file must run, and so must those that would otherwise hide it behind their results.
  if (node.writer) return result = compute(index, frame, true);

  const Key here = key(index, frame);
  const bool at_home = here == home_.keys[index];
  Store& store = stores_[index];
  if (at_home && store.has_home_value) return store.small_home_value;
  result = store.results.get(here, [&] {
    const Value stored = at_home ? load(index, here, node.result_type()) : Value();
    return stored ? stored : compute(index, frame, at_home);
  });
  constexpr std::size_t small_bytes = 16 << 20;
  if (at_home && bytes_of(result) <= small_bytes) {
    const std::lock_guard lock(store.mutex);
    if (!store.has_home_value) store.small_home_value = result;
    store.has_home_value = true;
  }
  return result;
}

Value Engine::tile_of(std::size_t node, const Frame& frame) {
  Frame whole(frame.parameters, frame.seed, graph_.nodes.size());
  whole.simulation.draw = frame.simulation.draw;
  const auto catalog_at = [&](std::size_t index) -> const Catalog& {
    return value(index, whole).as<Catalog>();
  };
  const Catalog& catalog = catalog_at(node);
  if (!can_be_tiled(catalog)) return value(node, whole);
  // Particles go with their halos.
  const Catalog* hosts = nullptr;
  for (std::size_t other = 0; other < graph_.nodes.size() && catalog.has("halo_id") && hosts == nullptr;
       ++other) {
    if (other == node || !graph_.nodes[other].is_fixed_catalog || !graph_.needs(other)) continue;
    if (holds_hosts_of(catalog_at(other), catalog)) hosts = &catalog_at(other);
  }
  return Value::of(tiled(catalog, *frame.simulation.tile, hosts));
}

Value Engine::load(std::size_t node, Key key, const detail::ValueType& type) const {
  if (const auto sent = received_.find(key); sent != received_.end())
    return {type.from_record(sent->second), &type};
  Value stored = services_.disk != nullptr ? services_.disk->load(key, type) : Value();
  if (!stored) return {};
  journal_.show(fmt::format("{}: taken from the cache", graph_.nodes[node].name));
  if (services_.cluster != nullptr) services_.cluster->offer(key, stored);
  return stored;
}

void Engine::fetch_inputs(std::size_t node, Frame& frame) {
  for (const Binding& binding : graph_.nodes[node].bindings) {
    if (binding.slot->kind == SlotKind::model) continue;
    for (const std::size_t source : binding.sources) value(source, frame);
  }
}

void Engine::require_unchanged_files(std::size_t index, const Frame& frame) const {
  const Node& node = graph_.nodes[index];
  // A statistic read its bins once and for all; only a reader goes back to its file.
  if (!node.upstream.empty() && stores_[index].evaluations > 0 && !takes_member(node)) return;
  const bool one_of_many = frame.member && takes_member(node) && node.dependence.ensemble.size > 0;
  one_of_many ? fingerprints_.require_unchanged(index, *frame.member, node.dependence.ensemble.size)
              : fingerprints_.require_unchanged(index, 0, 1);
}

Value Engine::run(std::size_t node, Frame& frame, bool at_home, RankLink* link) {
  try {
    const RankShare::Offer offer(link);
    const auto point = [&] { return name_of_point(node, frame, at_home); };
    const PointReport report(point);
    const NodeInFrame view(*this, node, frame);
    Value result = Evaluation(*this, node, frame, at_home).run();
    require_unchanged_files(node, frame);
    return result;
  } catch (...) {
    rethrow_with_place(graph_, graph_.nodes[node], frame.parameters, frame.seed);
  }
}

void Engine::join(std::size_t node, RankLink& link) {
  fetch_inputs(node, home_);
  run(node, home_, true, &link);
}

Value Engine::compute(std::size_t index, Frame& frame, bool at_home) {
  const Node& node = graph_.nodes[index];
  fetch_inputs(index, frame);
  throw_if_interrupted();

  // The other ranks may be asked to join in, unless that would have them write a file, or they are needed for
  // a model.

  std::unique_ptr<RankLink> link;
  if (services_.cluster != nullptr && at_home && !node.writer &&
      std::ranges::none_of(node.bindings, takes_model)) {
    link = services_.cluster->link_for(index);
  }

  const Clock::time_point start = Clock::now();
  const MemoryTally needed;
  Value result = run(index, frame, at_home, link.get());
  if (!at_home) warn_if_crowded(index, needed.bytes());
  const std::chrono::nanoseconds taken = Clock::now() - start;
  stores_[index].evaluations += 1;
  stores_[index].nanoseconds += taken.count();
  if (!at_home && taken > std::chrono::seconds(1) && could_be_pinned(node) &&
      !stores_[index].hinted.exchange(true)) {
    journal_.show(
        fmt::format("note: node \"{}\" is slow, and is computed anew for each realisation; if one result can "
                    "serve them all, pin it with \"seed\"",
                    node.name));
  }
  if (NumberLog* log = stores_[index].numbers.get(); log != nullptr && !frame.member &&
                                                     frame.simulation.is_own() &&
                                                     (!node.dependence.seed || frame.seed == graph_.seed)) {
    log->add(frame.parameters, result);
  }
  if (at_home && std::ranges::any_of(node.bindings, takes_model)) revisit_reported_points(index, result);
  if (at_home && !node.writer) keep_if_slow(index, *home_.keys[index], result, taken);
  return result;
}

void Engine::warn_if_crowded(std::size_t node, double bytes) {
  if (bytes == 0 || bytes * thread_count() <= memory_limit() || stores_[node].crowded.exchange(true)) return;
  journal_.show(fmt::format(
      "warning: node \"{}\" needs about {:.1f} GB for each evaluation, and {} may run side by side, "
      "but this process can have {:.1f} GB; use at most {:.0f} with --threads",
      graph_.nodes[node].name, bytes / 1e9, thread_count(), memory_limit() / 1e9,
      std::max(1.0, std::floor(memory_limit() / bytes))));
}

void Engine::keep_if_slow(std::size_t node, Key key, const Value& value,
                          std::chrono::duration<double> taken) const {
  if (!DiskCache::worth_storing(value, taken.count())) return;
  if (services_.disk != nullptr) services_.disk->store(key, value, graph_.makers_of(node));
  if (services_.cluster != nullptr) services_.cluster->offer(key, value);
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
