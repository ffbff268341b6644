#pragma once

#include <memory>

#include "models/emulators/density_screen.hpp"

namespace cosmoloom::models {

/// One evaluation of the model.
struct Example {
  std::vector<double> point;
  std::shared_ptr<const Summary> summary;
  std::optional<std::size_t> mock;  ///< The covariance's mock whose seed it has
  std::size_t realisation;          ///< Equal for examples that share their seed
};

/// A point that was turned down, of which only the expected density is known.
struct Rejection {
  std::vector<double> point;
  double expected_density;
};

/// Evaluates a model for a training, and keeps all that it has given.
class Examples {
 public:
  Examples(const TrainingTask& task, const Random& random);

  /// Evaluates `count` points from the priors, of about the data's density if that can be told.
  void add_from_priors(std::size_t count, double temperature, std::string_view purpose);
  /// Evaluates those that the screen allows, and returns the ones that were possible. That is valid until the
  /// next call.
  std::span<const Example> add(const Points& points, double temperature, std::string_view purpose);

  /// From here on, each of the covariance's seeds is used this many more times. New ones follow.
  void use_mock_seeds(std::size_t times);

  const std::vector<Example>& all() const { return examples_; }
  const std::vector<Rejection>& rejections() const { return rejections_; }
  const DensityScreen& screen() const { return screen_; }
  std::size_t evaluations() const { return evaluations_; }

 private:
  std::vector<double> expected_densities(const Points& points) const;

  const TrainingTask& task_;
  Random random_;
  DensityScreen screen_;
  std::vector<std::size_t> bins_;
  std::vector<Example> examples_;
  std::vector<Rejection> rejections_;
  std::size_t mocks_, evaluations_ = 0, mock_seeds_left_;
};

/// The points, with one parameter drawn anew from its prior in every tenth. A fit knows nothing beyond its
/// points, so without these it would never learn that a flat direction goes on.
Points with_probes(Points points, std::span<const Parameter> parameters, const Random& random);

}  // namespace cosmoloom::models
