#pragma once

#include <optional>
#include <string>

namespace cosmoloom {

/// A normalised prior on one parameter.
class Prior {
 public:
  static Prior uniform(double min, double max);
  static Prior log_uniform(double min, double max);
  /// Truncated where `min` or `max` is finite.
  static Prior normal(double mean, double deviation, double min, double max);

  /// The ends of the support; infinite where there is none.
  double min() const { return min_; }
  double max() const { return max_; }

  /// Minus infinity outside the support.
  double log_density(double x) const;
  /// The share of the prior that lies below `x`.
  double cumulative(double x) const;
  /// The value below which the share `u` of the prior lies.
  double quantile(double u) const;
  /// The length of its central 68%.
  double width() const { return quantile(0.84) - quantile(0.16); }

 private:
  enum class Shape { uniform, log_uniform, normal };
  Prior(Shape shape, double min, double max) : shape_(shape), min_(min), max_(max) {}

  Shape shape_;
  double min_, max_;
  double mean_ = 0, deviation_ = 1;
  double first_ = 0, last_ = 1;  // The normal's tail probabilities at `min_` and `max_`
  double log_norm_ = 0;
};

/// A parameter that has a prior. All others are constants, which a node never sees by name.
struct Parameter {
  std::string name;
  Prior prior;
  double fiducial = 0;               ///< `value`, or else `ref`, or else the prior's median
  bool has_value = false;            ///< Whether the pipeline states `value`, the truth of a mock
  std::optional<double> proposal{};  ///< A first step size for a sampler
  std::string latex{};
};

}  // namespace cosmoloom
