#pragma once

#include "models/emulators/control_variates.hpp"

// How much an emulator's flaws matter, judged by what they do to its posterior.

namespace cosmoloom::models {

/// The largest changes among the parameters: of a mean in standard deviations, and of a width as a fraction.
struct PosteriorChange {
  double mean = 0, width = 0;
  std::size_t parameter = 0;  ///< Whose mean that is
};

/// The root mean square over the `variants`, by reweighting draws from the posterior of `chi2`.
PosteriorChange change_under(std::span<const Chi2> variants, const Chi2& chi2, const Points& posterior);
/// The same for variants of an emulator.
PosteriorChange change_under(std::span<const Emulator> variants, const Emulator& emulator,
                             const Target& target, const Points& posterior);

/// Bins × bins: the mean square of the variants' differences from the emulator, over some of the points.
MatrixXd mean_square_difference(std::span<const Emulator> variants, const Emulator& emulator,
                                const Points& points);

/// What new evaluations at draws from the posterior say.
struct HeldOutCheck {
  std::vector<double>
      shifts;  ///< Of the means, in standard deviations, were their mean residual added to the emulator
  double shift_noise = 0;
  MatrixXd trend{};  ///< Bins × bins: the mean square of a plane through the residuals, noise included
  double error = 0;  ///< The size of that without its noise, in units of the data's error
};

/// `data_alone` lacks the emulator's error, which `target` has.
HeldOutCheck check_against(std::span<const Example> held_out, const ControlVariates& control,
                           const Emulator& emulator, const Target& target, const Target& data_alone,
                           const Points& posterior);

}  // namespace cosmoloom::models
