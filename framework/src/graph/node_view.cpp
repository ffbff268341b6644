#include "graph/node_view.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>
#include <cosmoloom/samples.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/evaluation.hpp"
#include "graph/fits.hpp"

namespace cosmoloom {
namespace {

thread_local const detail::NodeView* current_view = nullptr;

/// The posterior's mean of `term`, which takes a sample's row.
double posterior_mean(const Samples& samples, FunctionRef<double(const double*)> term) {
  double sum = 0, weight = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t i = 0; i < chain.weights.size(); ++i) {
      sum += chain.weights[i] * term(&chain.values[i * samples.columns.size()]);
      weight += chain.weights[i];
    }
  }
  return sum / weight;
}

/// `reach` standard deviations of one column from the mean, or as far as the priors allow. The other columns
/// follow their regression on it.
std::vector<double> along_posterior(const Samples& samples, const std::vector<double>& mean,
                                    std::size_t column, double reach) {
  std::vector<double> point(mean.size());
  for (std::size_t c = 0; c < mean.size(); ++c) {
    point[c] = posterior_mean(
        samples, [&](const double* row) { return (row[c] - mean[c]) * (row[column] - mean[column]); });
  }
  double step = point[column] > 0 ? reach / std::sqrt(point[column]) : 0;
  for (std::size_t c = 0; c < mean.size(); ++c) {
    const double shift = step * point[c];
    const double room = (shift > 0 ? samples.columns[c].max : samples.columns[c].min) - mean[c];
    if (shift != 0) step *= std::min(1.0, 0.99 * room / shift);
  }
  for (std::size_t c = 0; c < mean.size(); ++c) point[c] = mean[c] + step * point[c];
  return point;
}

}  // namespace

const detail::NodeView& detail::NodeView::current() {
  if (current_view == nullptr) throw std::logic_error("no node is being evaluated on this thread");
  return *current_view;
}

NodeInFrame::NodeInFrame(Engine& engine, std::size_t node, const Frame& frame)
    : engine_(engine), node_(node), frame_(frame), outer_(std::exchange(current_view, this)) {}

NodeInFrame::~NodeInFrame() { current_view = outer_; }

std::size_t NodeInFrame::source_of(const Slot& input) const {
  return engine_.graph_.nodes[node_].bindings[input.index()].sources.at(0);
}

bool NodeInFrame::varies(const Slot& input) const {
  return !engine_.graph_.nodes[source_of(input)].dependence.parameters.empty();
}

bool NodeInFrame::is_measured(const Slot& input) const {
  const auto is_sample = [&](std::size_t index) {
    const Node& node = engine_.graph_.nodes[index];
    if (varies(input) && node.dependence.parameters.empty()) return false;
    const std::string_view type = node.result_type().name;
    return type == Catalog::type_name || type == Field::type_name || node.pinned_seed ||
           node.dependence.seed || node.dependence.ensemble.size > 0;
  };
  const std::size_t source = source_of(input);
  return is_sample(source) || std::ranges::any_of(engine_.graph_.nodes[source].upstream, is_sample);
}

bool NodeInFrame::at_fiducial(FunctionRef<void(const Context&)> use) const {
  Frame frame(engine_.home_.parameters, frame_.seed, engine_.graph_.nodes.size());
  frame.member = frame_.member;
  frame.simulation = frame_.simulation;
  try {
    const Evaluation evaluation(engine_, node_, frame, false);
    use(Context(evaluation));
    return true;
  } catch (const Impossible&) {
    return false;
  } catch (const BadInput&) {
    return false;  // The middle of the priors need not be a point that anybody meant
  }
}

bool NodeInFrame::follows_fit() const {
  std::atomic<bool>& asked = engine_.stores_[node_].asks_for_fit;
  if (!asked.load(std::memory_order_relaxed)) asked = true;
  return frame_.fit != nullptr;
}

std::vector<detail::Response> NodeInFrame::responses(const Slot& input) const {
  const Samples& samples = *frame_.fit;
  const Graph& graph = engine_.graph_;
  const std::size_t source = source_of(input);
  std::vector<double> mean;
  std::vector<std::size_t> indices;  // Of each sampled column among the free parameters
  for (const SampleColumn& column : samples.columns) {
    const auto found = std::ranges::find(graph.parameters.free, column.name, &Parameter::name);
    if (column.derived || found == graph.parameters.free.end()) break;
    indices.push_back(found - graph.parameters.free.begin());
    mean.push_back(posterior_mean(samples, [&](const double* row) { return row[mean.size()]; }));
  }
  const auto summary_at = [&](const std::vector<double>& point) {
    Frame frame(frame_.parameters, frame_.seed, graph.nodes.size());
    for (std::size_t c = 0; c < point.size(); ++c) frame.parameters[indices[c]] = point[c];
    return engine_.value(source, frame).share<Summary>();
  };
  std::vector<detail::Response> responses;
  for (std::size_t c = 0; c < mean.size(); ++c) {
    if (!graph.nodes[source].dependence.parameters.contains(indices[c])) continue;
    try {
      auto below = summary_at(along_posterior(samples, mean, c, -1));
      auto above = summary_at(along_posterior(samples, mean, c, 1));
      responses.push_back({samples.columns[c].name, std::move(below), std::move(above)});
    } catch (const Impossible&) {
      continue;
    } catch (const BadInput&) {
      continue;  // A finished fit must not be lost over a note
    }
  }
  return responses;
}

void Engine::revisit_after_fit(std::size_t node, const detail::Value& result) {
  if (result.type->name != Samples::type_name) return;
  const auto best = best_point(graph_, graph_.nodes[node], result);
  if (!best) return;
  for (const std::size_t term : terms_of(graph_, *graph_.nodes[node].explored_likelihood())) {
    if (!stores_[term].asks_for_fit) continue;
    Frame frame(*best, graph_.seed, graph_.nodes.size());
    frame.fit = &result.as<Samples>();
    try {
      fetch_inputs(term, frame);
      run(term, frame, false, nullptr);
    } catch (const Impossible&) {
      continue;
    }
  }
}

}  // namespace cosmoloom
