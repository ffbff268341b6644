#pragma once

#include <cosmoloom/parameter.hpp>
#include <cosmoloom/value.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

class Catalog;

/// One of the regions of a box that is cut into `per_side`³.
struct Tile {
  std::size_t per_side = 0, region = 0;
};

/// Where to evaluate a model.
struct Point {
  std::vector<double> parameters;  ///< In the order of `Model::parameters()`
  std::uint64_t seed = 0;
  std::optional<std::size_t> member{};  ///< Of the model's ensemble
  /// Any other number than 0 gives another realisation of the model's `pinned_nodes`, here and in the models
  /// above.
  std::uint64_t simulation = 0;
  std::size_t regions = 0;     ///< Along each side of the box; asks a statistic for `Summary::by_region`
  std::optional<Tile> tile{};  ///< Fills the box of the model's simulation with copies of this one region
};

enum class EnsembleKind {
  independent,  ///< Samples of their own, such as the files of a suite of mocks
  jackknife,    ///< One sample, less each of its parts in turn
};

/// The members that a model can be evaluated for, besides parameters and seeds.
struct Ensemble {
  std::size_t size = 0;  ///< 0 if it has none
  EnsembleKind kind{};

  bool operator==(const Ensemble&) const = default;
};

namespace detail {

class ModelBackend {
 public:
  virtual ~ModelBackend() = default;
  virtual const std::vector<Parameter>& parameters() const = 0;
  virtual Ensemble ensemble() const = 0;
  virtual std::vector<std::string> redrawn_nodes() const = 0;
  virtual std::vector<std::string> fixed_catalogs() const = 0;
  virtual std::vector<std::string> pinned_nodes() const = 0;
  virtual std::shared_ptr<const Catalog> simulation() const = 0;
  virtual std::vector<double> expected_densities(std::span<const Point> points) const = 0;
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

  Ensemble ensemble() const { return backend_->ensemble(); }

  /// The nodes that draw anew for each seed.
  std::vector<std::string> redrawn_nodes() const { return backend_->redrawn_nodes(); }
  /// The nodes at the top of the graph whose catalogue is the same for every seed, other than randoms and
  /// queries.
  std::vector<std::string> fixed_catalogs() const { return backend_->fixed_catalogs(); }
  /// The nodes that would draw anew but for their own seed, other than those that evaluate a model.
  std::vector<std::string> pinned_nodes() const { return backend_->pinned_nodes(); }
  /// The largest of the `fixed_catalogs` that has a periodic box; null if there is none.
  std::shared_ptr<const Catalog> simulation() const { return backend_->simulation(); }

  /// For each point, the `expected_density` of the first node above that has one and depends on the
  /// parameters, or NaN where the point is `Impossible`. Empty if there is no such node. Nothing is drawn.
  std::vector<double> expected_densities(std::span<const Point> points) const {
    return backend_->expected_densities(points);
  }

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
