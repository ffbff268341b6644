#pragma once

#include <cosmoloom/parameter.hpp>
#include <cosmoloom/value.hpp>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// Where to evaluate a model.
struct Point {
  std::vector<double> parameters;  ///< In the order of `Model::parameters()`
  std::uint64_t seed = 0;
};

namespace detail {

class ModelBackend {
 public:
  virtual ~ModelBackend() = default;
  virtual const std::vector<Parameter>& parameters() const = 0;
  virtual std::vector<std::string> redrawn_nodes() const = 0;
  virtual std::vector<std::string> fixed_catalogs() const = 0;
  virtual std::vector<Value> evaluate(std::span<const Point> points, std::string_view purpose) const = 0;
};

}  // namespace detail

/// The graph above a model port, as a function. It is valid until `evaluate` of the node returns.
template <class T>
class Model {
 public:
  explicit Model(const detail::ModelBackend& backend) : backend_(&backend) {}

  /// The free parameters that the result depends on.
  const std::vector<Parameter>& parameters() const { return backend_->parameters(); }

  std::vector<double> fiducial() const {
    std::vector<double> values;
    for (const Parameter& parameter : parameters()) values.push_back(parameter.fiducial);
    return values;
  }

  /// The nodes that draw anew for each seed.
  std::vector<std::string> redrawn_nodes() const { return backend_->redrawn_nodes(); }
  /// The nodes at the top of the graph whose catalogue is the same for every seed.
  std::vector<std::string> fixed_catalogs() const { return backend_->fixed_catalogs(); }

  /// One result for each point, computed side by side; null where the point is `Impossible`. With a
  /// `purpose`, such as "mocks", the user is shown the batch's progress.
  std::vector<std::shared_ptr<const T>> operator()(std::span<const Point> points,
                                                   std::string_view purpose = {}) const {
    std::vector<std::shared_ptr<const T>> results;
    results.reserve(points.size());
    for (const auto& value : backend_->evaluate(points, purpose))
      results.push_back(value.template share<T>());
    return results;
  }

 private:
  const detail::ModelBackend* backend_;
};

}  // namespace cosmoloom
