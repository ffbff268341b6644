#pragma once

#include <cosmoloom/node_view.hpp>

#include "graph/engine.hpp"

namespace cosmoloom {

/// Is `NodeView::current` on this thread for as long as it lives.
class NodeInFrame final : public detail::NodeView {
 public:
  NodeInFrame(Engine& engine, std::size_t node, const Frame& frame);
  NodeInFrame(const NodeInFrame&) = delete;
  NodeInFrame& operator=(const NodeInFrame&) = delete;
  ~NodeInFrame();

  bool varies(const Slot& input) const override;
  bool is_measured(const Slot& input) const override;
  bool at_fiducial(FunctionRef<void(const Context&)> use) const override;
  bool follows_fit() const override;
  std::vector<detail::Response> responses(const Slot& input) const override;

 private:
  std::size_t source_of(const Slot& input) const;

  Engine& engine_;
  std::size_t node_;
  const Frame& frame_;
  const NodeView* outer_;
};

}  // namespace cosmoloom
