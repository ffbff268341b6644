#pragma once

#include <functional>

#include "models/emulators/matrices.hpp"
#include "models/emulators/training.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {

/// -2 ln L as a function of the parameters.
using Chi2 = std::function<double(std::span<const double>)>;

/// The likelihood that an emulator is trained for.
class Target {
 public:
  /// `model` tells the noise that the model adds, `varying` how its error changes, and `density_variance` is
  /// that of its ln density.
  Target(const TrainingTask& task, const Summary& model, std::optional<VaryingError> varying = {},
         double density_variance = 0);

  const Residuals& residuals() const { return residuals_; }
  const std::vector<std::size_t>& bins() const { return residuals_.bins(); }
  /// Whitens those bins.
  const MatrixXd& whitening() const { return whitening_; }

  /// Model less data, whitened: the fitted bins, and then the number densities that count.
  VectorXd residual(std::span<const double> values, std::span<const double> log_densities) const;
  VectorXd residual(const Emulator& emulator, std::span<const double> point) const;
  /// -2 ln L, which has the determinant too if the error varies.
  double chi2(const Summary& model, std::span<const double> point) const;
  /// As a function of the parameters, which borrows the emulator and this.
  Chi2 chi2_of(const Emulator& emulator) const;

 private:
  struct Density {
    std::size_t output;
    double measured;
  };
  double pull(const Density& density, std::span<const double> log_densities) const;
  double chi2(const VectorXd& residual, std::span<const double> point) const;

  Residuals residuals_;
  MatrixXd whitening_;
  VectorXd data_;
  std::vector<Density> densities_;
  double density_error_;
  std::optional<VaryingError> varying_;
  MatrixXd to_axes_,
      axes_;  // The whitened axes of that error are to_axesᵀ × axes, and its rows are orthonormal
};

struct DrawSettings {
  std::size_t count;
  double temperature = 1;  ///< Divides χ²
  bool confined = false;   ///< To a little beyond the emulator's region
};

/// From the posterior that an emulator gives, found by annealing from the priors. They come walker by walker,
/// so draws that are far apart in the list are independent.
Points draw_from_posterior(const TrainingTask& task, const Target& target, const Emulator& emulator,
                           const DrawSettings& settings, const Random& random);

/// The χ² above the least within which nearly all of a Gaussian posterior lies, at this temperature.
double plausible_excess(std::size_t parameters, double temperature);

/// The weight in a fit of a point whose χ² is `excess` above the least. Far points need not be followed
/// closely, but they keep the fit from making them look good.
inline double relevance(double excess, double plausible) {
  return 1 / (1 + std::pow(std::max(excess, 0.0) / plausible, 2));
}

}  // namespace cosmoloom::models
