#pragma once

#include <map>
#include <mutex>
#include <string>

#include "graph/engine.hpp"

namespace cosmoloom {

/// What stands behind a `Model`: a node and the graph above it, evaluated in frames of their own. This is the
/// one place where whole evaluations are spread over threads.
class Subgraph : public detail::ModelBackend {
 public:
  /// Progress is reported through `user`.
  Subgraph(Engine& engine, std::size_t node, const detail::ContextBackend& user)
      : engine_(engine), node_(node), user_(user) {}

  std::size_t node() const { return node_; }
  /// How many points were impossible, by reason.
  const std::map<std::string, std::size_t>& rejections() const { return rejections_; }

  const std::vector<Parameter>& parameters() const override { return engine_.stores_[node_].parameters; }
  std::vector<std::string> redrawn_nodes() const override;
  std::vector<std::string> fixed_catalogs() const override;
  std::vector<detail::Value> evaluate(std::span<const Point> points, std::string_view purpose) const override;

 private:
  detail::Value evaluate(const Point& point) const;
  std::vector<std::string> names_of(FunctionRef<bool(const Node&)> chosen) const;

  Engine& engine_;
  std::size_t node_;
  const detail::ContextBackend& user_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::size_t> rejections_;
};

}  // namespace cosmoloom
