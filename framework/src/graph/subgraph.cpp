#include "graph/subgraph.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>

namespace cosmoloom {

using detail::Value;

std::vector<std::string> Subgraph::names_of(FunctionRef<bool(const Node&)> chosen) const {
  const std::vector<Node>& nodes = engine_.graph_.nodes;
  std::vector<std::string> names;
  for (std::size_t index = 0; index <= node_; ++index) {
    const bool belongs = index == node_ || nodes[node_].upstream.contains(index);
    if (belongs && chosen(nodes[index])) names.push_back(nodes[index].name);
  }
  return names;
}

std::vector<std::string> Subgraph::redrawn_nodes() const {
  if (!engine_.graph_.nodes[node_].dependence.seed) return {};
  return names_of([](const Node& node) {
    return std::ranges::any_of(node.bindings, [](const Binding& binding) {
      return binding.slot->kind == detail::SlotKind::draws && binding.dependence.seed;
    });
  });
}

std::vector<std::string> Subgraph::fixed_catalogs() const {
  const auto gives_catalog = [&](const Node& node) { return node.result_type().name == Catalog::type_name; };
  return names_of([&](const Node& node) {
    const auto above = [&](std::size_t index) { return gives_catalog(engine_.graph_.nodes[index]); };
    return gives_catalog(node) && !node.dependence.seed && std::ranges::none_of(node.upstream, above);
  });
}

Value Subgraph::evaluate(const Point& point) const {
  if (point.parameters.size() != parameters().size()) {
    throw std::logic_error(fmt::format("a point has {} parameters, but the model has {}",
                                       point.parameters.size(), parameters().size()));
  }
  Frame frame(engine_.home_.parameters, point.seed, engine_.graph_.nodes.size());
  auto given = point.parameters.begin();
  for (const std::size_t index : engine_.graph_.nodes[node_].dependence.parameters)
    frame.parameters[index] = *given++;
  try {
    return engine_.value(node_, frame);
  } catch (const Impossible& reason) {
    const std::lock_guard lock(mutex_);
    rejections_[reason.what()] += 1;
    return {};
  }
}

std::vector<Value> Subgraph::evaluate(std::span<const Point> points, std::string_view purpose) const {
  std::vector<Value> results(points.size());
  // The very first point goes alone. What it computes for all the others, such as an emulator's training,
  // then has every thread, rather than one while the rest wait for it.
  const std::size_t first = !points.empty() && !engine_.stores_[node_].warm.exchange(true) ? 1 : 0;
  if (first == 1) results[0] = evaluate(points[0]);

  std::atomic<std::size_t> done = first;
  parallel_for(points.size() - first, [&](std::size_t i) {
    results[first + i] = evaluate(points[first + i]);
    if (purpose.empty()) return;
    const std::size_t count = ++done;
    user_.progress(purpose, static_cast<double>(count) / static_cast<double>(points.size()),
                   fmt::format("{} of {}", count, points.size()));
  });
  return results;
}

}  // namespace cosmoloom
