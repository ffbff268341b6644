#include "graph/reported_point.hpp"

#include <cosmoloom/reported_point.hpp>

#include <algorithm>
#include <utility>

#include "graph/engine.hpp"
#include "graph/fits.hpp"

namespace cosmoloom {
namespace {

thread_local const PointReport::Answer* current_answer = nullptr;

}  // namespace

PointReport::PointReport(Answer answer) : answer_(answer), outer_(std::exchange(current_answer, &answer_)) {}

PointReport::~PointReport() { current_answer = outer_; }

std::optional<std::string_view> reported_point() {
  return current_answer != nullptr ? (*current_answer)() : "";
}

std::optional<std::string_view> Engine::name_of_point(std::size_t node, const Frame& frame, bool at_home) {
  Store& store = stores_[node];
  // Read first, so that threads do not fight over its cache line.
  if (!store.asks_for_point.load(std::memory_order_relaxed)) store.asks_for_point = true;
  if (frame.best_fit && !store.parameters.empty()) return "at the best fit, ";
  if (!at_home) return {};
  store.reported_at_home = true;
  if (store.parameters.empty()) return "";
  // The middle of a prior means nothing to someone who fits it.
  const bool arbitrary = !std::ranges::all_of(store.parameters, &Parameter::has_value) &&
                         std::ranges::any_of(graph_.nodes, [&](const Node& other) {
                           return other.upstream.contains(node) && other.explored_likelihood();
                         });
  return arbitrary ? std::nullopt : std::optional<std::string_view>("at the fiducial parameters, ");
}

void Engine::revisit_reported_points(std::size_t node, const detail::Value& result) {
  // Not through `value`, which might find the result and so leave the node no chance to speak.
  const auto revisit = [&](std::size_t asker, std::vector<double> parameters, bool best_fit) {
    Frame frame(std::move(parameters), graph_.seed, graph_.nodes.size());
    frame.best_fit = best_fit;
    try {
      fetch_inputs(asker, frame);
      run(asker, frame, !best_fit, nullptr);
    } catch (const Impossible&) {
      return;  // It has nothing to say of such a point
    }
  };
  for (const std::size_t asker : graph_.nodes[node].upstream) {
    Store& store = stores_[asker];
    if (!store.asks_for_point || graph_.nodes[asker].writer) continue;
    if (!store.reported_at_home.exchange(true) && name_of_point(asker, home_, true))
      revisit(asker, graph_.fiducial(), false);
    if (store.parameters.empty()) continue;
    if (auto best = best_point(graph_, graph_.nodes[node], result)) revisit(asker, std::move(*best), true);
  }
  revisit_after_fit(node, result);
}

}  // namespace cosmoloom
