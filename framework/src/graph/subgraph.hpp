#pragma once

#include <map>
#include <mutex>
#include <string>

#include "graph/engine.hpp"

namespace cosmoloom {

/// What stands behind a `Model`: a node and the graph above it, evaluated in frames of their own. This is the
/// one place where whole evaluations are spread over threads and ranks.
class Subgraph : public detail::ModelBackend {
 public:
  /// Progress is reported through `user`. Only a user that is `at_home` has its evaluations logged and spread
  /// over ranks.
  Subgraph(Engine& engine, std::size_t node, const SimulationChoice& simulation,
           const detail::ContextBackend& user, bool at_home)
      : engine_(engine), node_(node), simulation_(simulation), user_(user), at_home_(at_home) {}

  std::size_t node() const { return node_; }
  /// How many points were impossible, by reason.
  const std::map<std::string, std::size_t>& rejections() const { return rejections_; }

  const std::vector<Parameter>& parameters() const override { return engine_.stores_[node_].parameters; }
  Ensemble ensemble() const override { return engine_.graph_.nodes[node_].dependence.ensemble; }
  std::vector<std::string> redrawn_nodes() const override;
  std::vector<std::string> fixed_catalogs() const override;
  std::vector<std::string> pinned_nodes() const override;
  std::shared_ptr<const Catalog> simulation() const override;
  std::vector<double> expected_densities(std::span<const Point> points) const override;
  std::vector<detail::Value> evaluate(std::span<const Point> points, std::string_view purpose) const override;

 private:
  /// Null if evaluations are not logged.
  EvaluationLog* log() const;
  Key key_at(const Point& point) const;
  /// What an earlier run found at the point, if it got there.
  std::optional<Outcome> recall(EvaluationLog& log, const Point& point) const;

  Engine& engine_;
  std::size_t node_;
  SimulationChoice simulation_;  // That of the user's frame
  const detail::ContextBackend& user_;
  bool at_home_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::size_t> rejections_;
};

}  // namespace cosmoloom
