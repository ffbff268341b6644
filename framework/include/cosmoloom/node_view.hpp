#pragma once

#include <cosmoloom/context.hpp>
#include <cosmoloom/summary.hpp>

#include <memory>
#include <string>
#include <vector>

namespace cosmoloom::detail {

/// A summary on either side of a posterior's mean, along the line on which one parameter changes and the
/// others follow it as they do in the posterior.
struct Response {
  std::string parameter;
  std::shared_ptr<const Summary> below, above;
};

/// What the built-in likelihoods need to know of the graph above them. No release promises to keep it.
class NodeView {
 public:
  /// Of the node that is being evaluated on this thread.
  static const NodeView& current();

  /// Whether an input depends on a free parameter.
  virtual bool varies(const Slot& input) const = 0;
  /// Whether an input has a catalogue, a field or random draws behind it. If it varies, so must they.
  virtual bool is_measured(const Slot& input) const = 0;
  /// Calls `use` with the context that the node has at the fiducial parameters and the current seed. False if
  /// it cannot be evaluated there.
  virtual bool at_fiducial(FunctionRef<void(const Context&)> use) const = 0;
  /// True in one more evaluation, at the best fit, which a node that has asked gets after each sampler.
  virtual bool follows_fit() const = 0;
  /// In that evaluation: an input's response to each sampled parameter that it depends on.
  virtual std::vector<Response> responses(const Slot& input) const = 0;

 protected:
  ~NodeView() = default;
};

}  // namespace cosmoloom::detail
