#pragma once

#include <span>
#include <vector>

#include "graph/graph.hpp"

namespace cosmoloom {

/// Gives an option its JSON: fills in the constants, notes the free parameters and the files, and parses it
/// at the fiducial point.
void bind_option(Binding& binding, Json json, Graph& graph);

/// An option's JSON with all its numbers filled in, at one point of the free parameters.
Json option_at(const Binding& binding, std::span<const double> parameters);

/// A node's options at one point of the free parameters, parsed and checked. It is also the context that the
/// node's `check` sees, and so refuses all but options.
class NodeOptions : public detail::ContextBackend {
 public:
  NodeOptions(const Graph& graph, const Node& node, std::span<const double> parameters);

  /// Runs the node type's own check, if it has one.
  void check() const;

  /// The size of the ensemble that the node stands for.
  std::size_t members() const;

  const detail::Value& option(std::size_t slot) const override;

  /// An option that was given as "@node" has neither a value nor an input yet.
  std::span<const detail::Value> inputs(std::size_t slot) const override {
    if (node_.bindings[slot].slot->kind != detail::SlotKind::option) refuse();
    return {};
  }
  const detail::ModelBackend* model(std::size_t) const override { refuse(); }
  std::vector<double> current_parameters(std::size_t) const override { refuse(); }
  std::vector<std::pair<std::string_view, double>> named_parameters(std::size_t) const override { refuse(); }
  std::uint64_t number(std::size_t) const override { refuse(); }
  detail::Value prepare(std::string_view, std::span<const std::size_t>, const detail::ValueType&,
                        FunctionRef<detail::Value(const Context&)>) const override {
    refuse();
  }
  std::shared_ptr<const CellGrid> grid(const Catalog&, const GridLayout&) const override { refuse(); }
  void say(detail::Tone, std::string) const override { refuse(); }
  void progress(std::string_view, double, std::string_view) const override { refuse(); }
  void save_partial(const detail::Value&) const override { refuse(); }

 private:
  [[noreturn]] static void refuse();

  const Graph& graph_;
  const Node& node_;
  std::vector<detail::Value> varying_;  // By slot; empty if no option has a free parameter
};

/// Checks a node's options at the fiducial point, and across each free parameter's prior.
void check_options(const Graph& graph, const Node& node);

/// Whether every option stays in its range if one free parameter leaves the fiducial point for `value`.
bool options_allow(const Graph& graph, std::size_t parameter, double value);

}  // namespace cosmoloom
