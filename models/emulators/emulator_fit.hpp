#pragma once

#include "models/emulators/examples.hpp"
#include "models/emulators/reduced_fit.hpp"
#include "models/emulators/target.hpp"

namespace cosmoloom::models {

/// The examples in a region, ready for a fit.
struct TrainingSet {
  /// Of the examples within `reach` times the region, by their `relevances`. Throws `BadInput` if they are
  /// fewer than `needed`.
  TrainingSet(const Examples& from, std::span<const double> relevances, Ellipsoid region, double reach,
              std::size_t needed);

  Ellipsoid region;
  double reach;
  std::vector<const Example*> examples;
  Points points;
  MatrixXd values;  ///< A column for each
  VectorXd weights;
};

/// How far to go in a fit.
struct FitSettings {
  std::size_t degree;  ///< Of the polynomial, which is 1 beside a network
  bool rough = false;  ///< Leaves out the masked bins and the warp
  const NetworkShape* network = nullptr;
};

/// One fit of an emulator, with the variants of it that tell its error.
class EmulatorFit {
 public:
  /// `layout` is that of the predictions.
  EmulatorFit(const TrainingTask& task, const Target& target, const Examples& examples,
              const TrainingSet& set, const Summary& layout, const FitSettings& settings,
              const Random& random);
  EmulatorFit(const EmulatorFit&) = delete;

  /// One for each degree, and then one for a network.
  std::size_t blocks() const { return reduced_->blocks(); }
  /// As in `ReducedFit`.
  Emulator emulator(std::size_t blocks, double last = 1) const {
    return assembled(reduced_->expansion(blocks, last), blocks);
  }
  Emulator resampled(std::size_t blocks, const Random& random) const {
    return assembled(reduced_->resampled(blocks, random), blocks);
  }

  /// Bins × bins: that of the examples about the fit, were they all near the data.
  MatrixXd scatter() const;
  /// Likewise of the first ln density.
  double density_variance() const { return density_variance_; }

 private:
  void fit_densities(const Examples& examples, const TrainingSet& set, const TrainingTask& task,
                     std::size_t degree);
  Emulator assembled(const Expansion& expansion, std::size_t blocks) const;

  Emulator blank_;
  std::vector<double> best_point_;
  Features features_;
  std::vector<std::size_t> rows_;  // The bins that are defined, with the fitted ones first
  VectorXd offsets_, slopes_;      // For each of those: what was taken off its outputs, and d bin / d output
  Points inputs_;
  std::optional<LeastSquares> fit_;
  std::optional<ReducedFit> reduced_;
  double density_variance_ = 0;
};

/// The highest degree that so many points determine well, from 2 up.
std::size_t affordable_degree(std::size_t parameters, double points);

}  // namespace cosmoloom::models
