#pragma once

#include "models/emulators/examples.hpp"
#include "models/emulators/target.hpp"

namespace cosmoloom::models {

/// The part of a model's noise that no emulator removes. A fit averages over the seeds, and so over the
/// draws, but never over the one simulation in which they are all made.
class LastingNoise {
 public:
  explicit LastingNoise(const TrainingTask& task) : task_(task) {}

  /// Takes the error that the model itself states, such as a table's, at its mean over these evaluations.
  void take_stated_error(std::span<const Example> examples);
  /// Whether the cosmic variance of the model's box must be measured, since the covariance cannot supply it.
  bool needs_box(const Summary& evaluation) const;
  /// Measures it in the middle of these draws from a posterior. If it matters, and the statistic gives its
  /// regions, which makes that cheap, it is measured at all of them, to learn how it changes with the
  /// warped parameters. The draws of earlier calls count too.
  void measure_box(const Points& draws, const std::optional<Warp>& warp, const Random& random);
  /// How many draws the next call should have.
  std::size_t draws_for_box() const;
  const std::optional<VaryingError>& varying() const { return varying_; }

  /// For single evaluations such as this, with their own noise.
  Target direct_target(Summary evaluation) const;
  /// For an emulator with this `error` of its own, or an empty one.
  Target target(const Summary& evaluation, const MatrixXd& error, double density_variance = 0) const {
    return {task_, layout(evaluation, error), varying_, density_variance};
  }
  /// The same, with the box's variance fitted to halves of its points.
  std::vector<Target> noisier_targets(const Summary& evaluation, const MatrixXd& error) const;
  /// What that emulator's predictions say of their noise.
  Summary layout(Summary evaluation, const MatrixXd& error) const;

  /// For the user; empty if the box was not measured.
  const std::string& note() const { return note_; }

 private:
  const TrainingTask& task_;
  MatrixXd stated_, box_;
  std::optional<VaryingError> varying_;
  std::vector<VaryingError> halves_;
  Points box_points_, deviations_;
  std::uint64_t measurements_ = 0;
  std::string note_;
};

}  // namespace cosmoloom::models
