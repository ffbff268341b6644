#pragma once

#include "models/emulators/training.hpp"

namespace cosmoloom::models {

/// Turns points down by the number density that the model expects there, which costs next to nothing. That is
/// sound only if the likelihood has a term for the density, and the summary's density follows the expected
/// one. A subsample or a survey's n(z) further down may break that, so it is checked on every evaluation.
class DensityScreen {
 public:
  explicit DensityScreen(const TrainingTask& task);

  /// Whether it could come into use, and has not been refuted.
  bool is_possible() const { return possible_; }
  bool is_active() const { return possible_ && !trends_.empty(); }

  /// Takes in evaluations: for each, the expected density and the summary's `log_densities_of`.
  void learn(std::span<const double> expected, const std::vector<std::vector<double>>& log_densities);

  /// |ln| of the ratio of the summary's density to the data's.
  double mismatch(double expected) const;
  /// Whether a posterior at this temperature could reach such a point.
  bool allows(double expected, double temperature) const;
  /// What `log_densities_of` the summary would be.
  std::vector<double> log_densities(double expected) const;

 private:
  /// ln density = `offset`, plus ln expected if it `follows`.
  struct Trend {
    bool follows;
    double offset, scatter;
  };

  double measured_, error_;
  bool possible_;
  std::vector<double> log_expected_;
  std::vector<std::vector<double>> seen_;
  std::vector<Trend> trends_;
};

}  // namespace cosmoloom::models
