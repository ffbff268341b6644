#include "graph/evaluation.hpp"

#include <cosmoloom/cell_grid.hpp>

#include <algorithm>

#include "parallel/rank_share.hpp"
#include "value/memory_limit.hpp"

namespace cosmoloom {
namespace {

using detail::SlotKind;
using detail::Value;

bool takes_values(const Binding& binding) { return binding.slot->kind != SlotKind::model; }

/// The frame outlives the evaluation, so threads need not contend for the count of an input's owners.
Value borrowed(const Value& value) {
  return {{std::shared_ptr<const void>(), value.object.get()}, value.type};
}

/// The fiducial point and the bounded priors were checked with the graph, so an option can be out of range
/// only in the tail of an open prior, or by an expression.
NodeOptions options_or_reject(const Graph& graph, const Node& node, const Frame& frame) {
  try {
    return {graph, node, frame.parameters};
  } catch (const BadInput&) {
    throw Impossible("an option is outside its range");
  }
}

}  // namespace

Evaluation::Evaluation(Engine& engine, std::size_t node, Frame& frame, bool at_home)
    : NodeOptions(options_or_reject(engine.graph_, engine.graph_.nodes[node], frame)),
      engine_(engine),
      index_(node),
      node_(engine.graph_.nodes[node]),
      frame_(frame),
      at_home_(at_home) {
  for (const Binding& binding : node_.bindings) {
    for (const std::size_t source : binding.sources) {
      takes_values(binding) ? inputs_.push_back(borrowed(engine.value(source, frame)))
                            : void(models_.emplace_back(engine, source, frame.simulation, *this, at_home));
    }
  }
}

Value Evaluation::run() const {
  Value result = node_.definition->type.evaluate(node_.definition->instance.get(), Context(*this));
  report_rejections();
  return result;
}

void Evaluation::report_rejections() const {
  for (const Subgraph& model : models_) {
    for (const auto& [reason, count] : model.rejections()) {
      say(detail::Tone::note, fmt::format("{} points were rejected by {}", count, reason));
    }
  }
}

const Binding& Evaluation::binding(std::size_t slot) const {
  if (listed_ && std::ranges::count(*listed_, slot) == 0) {
    const std::string_view name = node_.bindings[slot].slot->name;
    throw std::logic_error(fmt::format("prepare() reads a slot that it did not list: \"{}\"",
                                       name.empty() ? "(unnamed)" : name));
  }
  return node_.bindings[slot];
}

const Value& Evaluation::option(std::size_t slot) const {
  binding(slot);
  return NodeOptions::option(slot);
}

std::span<const Value> Evaluation::inputs(std::size_t slot) const {
  std::size_t first = 0;
  for (const Binding& earlier : std::span(node_.bindings).first(slot)) {
    if (takes_values(earlier)) first += earlier.sources.size();
  }
  return std::span(inputs_).subspan(first, binding(slot).sources.size());
}

const detail::ModelBackend* Evaluation::model(std::size_t slot) const {
  const auto& sources = binding(slot).sources;
  return sources.empty() ? nullptr : &*std::ranges::find(models_, sources[0], &Subgraph::node);
}

std::vector<double> Evaluation::current_parameters(std::size_t slot) const {
  std::vector<double> values;
  for (const std::size_t index : binding(slot).dependence.parameters)
    values.push_back(frame_.parameters[index]);
  return values;
}

std::vector<std::pair<std::string_view, double>> Evaluation::named_parameters(std::size_t slot) const {
  std::vector<std::pair<std::string_view, double>> values;
  for (const std::size_t index : binding(slot).dependence.parameters)
    values.emplace_back(engine_.graph_.parameters.free[index].name, frame_.parameters[index]);
  return values;
}

std::uint64_t Evaluation::number(std::size_t slot) const {
  return engine_.number_of(node_, binding(slot), frame_);
}

Value Evaluation::prepare(std::string_view label, std::span<const std::size_t> slots,
                          const detail::ValueType& type, FunctionRef<Value(const Context&)> make) const {
  const auto make_anew = [&](bool at_home) {
    Evaluation preparation(engine_, index_, frame_, at_home);
    preparation.listed_ = slots;
    const MemoryTally not_for_each_evaluation;
    Value made = make(Context(preparation));
    preparation.report_rejections();
    return made;
  };
  // Ranks that share a node's work must go through the same steps, whatever each has kept.
  if (RankShare::is_offered()) return make_anew(at_home_);

  Key key = engine_.fingerprints_.code(index_) + label;
  bool at_home = true;
  for (const std::size_t slot : slots) {
    const Key here = engine_.slot_key(index_, slot, frame_);
    at_home = at_home && (!frame_.could_change(binding(slot).dependence) ||
                          here == engine_.slot_key(index_, slot, engine_.home_));
    key = key + std::uint64_t{slot} + here;
  }

  Engine::Store& store = engine_.stores_[index_];
  std::unique_lock lock(store.mutex);
  Shelf& shelf = store.prepared[&type];
  lock.unlock();

  return shelf.get(key, [&] {
    if (Value stored = at_home ? engine_.load(index_, key, type) : Value()) return stored;
    const auto start = std::chrono::steady_clock::now();
    Value made = make_anew(at_home);
    if (at_home) engine_.keep_if_slow(index_, key, made, std::chrono::steady_clock::now() - start);
    return made;
  });
}

std::optional<std::size_t> Evaluation::recurring_source(const void* input) const {
  const std::vector<Node>& nodes = engine_.graph_.nodes;
  const auto takes = [](const Node& taker, std::size_t source) {
    return std::ranges::any_of(taker.bindings, [&](const Binding& binding) {
      return std::ranges::count(binding.sources, source) > 0;
    });
  };
  for (const Binding& binding : node_.bindings) {
    for (const std::size_t source : binding.sources) {
      if (!takes_values(binding) || engine_.value(source, frame_).object.get() != input) continue;
      const bool steadier = nodes[source].dependence.parameters != node_.dependence.parameters ||
                            nodes[source].dependence.any() != node_.dependence.any();
      if (steadier || std::ranges::count_if(nodes, [&](const Node& node) { return takes(node, source); }) > 1)
        return source;
    }
  }
  return std::nullopt;
}

std::shared_ptr<const CellGrid> Evaluation::grid(const Catalog& catalog, const GridLayout& layout) const {
  const auto sort = [&] { return Value::of(CellGrid(catalog.positions(), catalog.box, layout)); };
  const std::optional<std::size_t> source = recurring_source(&catalog);
  if (!source) return sort().share<CellGrid>();
  const Key key = engine_.key(*source, frame_) + std::uint64_t{index_of(layout.along)} + layout.column_width +
                  std::uint64_t{layout.keep_rows};
  return engine_.stores_[*source].grids.get(key, sort).share<CellGrid>();
}

void Evaluation::say(detail::Tone tone, std::string message) const {
  tone == detail::Tone::note ? engine_.journal_.note(node_.name, message)
                             : engine_.journal_.warn(node_.name, message);
}

void Evaluation::progress(std::string_view task, double share, std::string_view detail) const {
  if (at_home_) engine_.journal_.progress(node_.name, task, share, detail);
}

void Evaluation::save_partial(const Value& value) const {
  if (!at_home_ || !engine_.services_.save_partial) return;
  try {
    engine_.services_.save_partial(node_.name, value);
  } catch (const std::exception& error) {
    // The node may yet finish, or be on its way out with an error that matters more.
    engine_.journal_.show(
        fmt::format("warning: the unfinished result of \"{}\" is not saved: {}", node_.name, error.what()));
  }
}

}  // namespace cosmoloom
