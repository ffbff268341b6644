#pragma once

#include <list>
#include <optional>
#include <span>
#include <vector>

#include "graph/engine.hpp"
#include "graph/options.hpp"
#include "graph/subgraph.hpp"

namespace cosmoloom {

/// One call of a node's `evaluate`, or of something that it prepares: what stands behind its `Context`.
class Evaluation : public NodeOptions {
 public:
  /// The node's inputs must be in the frame. Progress is shown only `at_home`, where the call is the run's
  /// own and not one of many behind a model port.
  Evaluation(Engine& engine, std::size_t node, Frame& frame, bool at_home);

  detail::Value run() const;

  const detail::Value& option(std::size_t slot) const override;
  std::span<const detail::Value> inputs(std::size_t slot) const override;
  const detail::ModelBackend* model(std::size_t slot) const override;
  std::vector<double> current_parameters(std::size_t slot) const override;
  std::vector<std::pair<std::string_view, double>> named_parameters(std::size_t slot) const override;
  std::uint64_t number(std::size_t slot) const override;
  detail::Value prepare(std::string_view label, std::span<const std::size_t> slots,
                        const detail::ValueType& type,
                        FunctionRef<detail::Value(const Context&)> make) const override;
  std::shared_ptr<const CellGrid> grid(const Catalog& catalog, const GridLayout& layout) const override;
  void say(detail::Tone tone, std::string message) const override;
  void progress(std::string_view task, double share, std::string_view detail) const override;
  void save_partial(const detail::Value& value) const override;

 private:
  /// Refuses a slot that the preparation under way did not list.
  const Binding& binding(std::size_t slot) const;
  void report_rejections() const;
  /// The node that gave this input, if its result may be met again: by another node, or at another point.
  std::optional<std::size_t> recurring_source(const void* input) const;

  Engine& engine_;
  std::size_t index_;
  const Node& node_;
  Frame& frame_;
  bool at_home_;
  std::optional<std::span<const std::size_t>> listed_;

  std::vector<detail::Value> inputs_;  // Of all slots, one after another
  std::list<Subgraph> models_;
};

}  // namespace cosmoloom
