#pragma once

#include <cosmoloom/plugin.hpp>

#include <cstdint>
#include <span>
#include <vector>

namespace cosmoloom::knn_theory {

/// A summary that is known to hold kNN-CDFs. A cell is one place on its axes of scales.
class Cdf {
 public:
  /// `port` names it in messages.
  explicit Cdf(const Summary& summary, std::string_view port = "cdf");

  const Summary& summary() const { return summary_; }
  std::size_t cells() const { return summary_.values.size() / summary_.axes[0].size(); }
  std::vector<SummaryAxis> scales() const { return {summary_.axes.begin() + 1, summary_.axes.end()}; }
  /// Throws `BadInput` for two tracers.
  std::vector<std::int64_t> ranks() const;

  /// Whether the queries are the objects themselves.
  bool around_objects() const;
  bool has_scale(std::string_view name) const { return summary_.axes[1].name == name; }

  /// Of a sphere or a cylinder, in (Mpc/h)³.
  double cell_volume(std::size_t cell) const;

  // Each of these throws `BadInput` unless the CDF is so.
  void require_shared_scales() const;
  /// It is the probability of k objects or more in a cell.
  void require_not_split() const;
  /// Both of the above, so that differences in k are probabilities of counts.
  void require_counts() const;
  void require_lengths() const;
  void require_volume_filling_queries() const;
  /// It has every k from `first` to `last`.
  void require_ranks(std::int64_t first, std::int64_t last) const;
  /// It has every k up to its largest. Around objects it may leave out k = 1.
  void require_all_ranks() const;

 private:
  const Summary& summary_;
  std::string_view port_;
};

/// In (Mpc/h)³.
double sphere_volume(double radius);

}  // namespace cosmoloom::knn_theory
