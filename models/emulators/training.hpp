#pragma once

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/model.hpp>

#include <optional>
#include <string_view>
#include <variant>

#include "models/emulators/emulator.hpp"
#include "models/emulators/network.hpp"

namespace cosmoloom::models {

struct PolynomialShape {
  std::optional<std::size_t> degree{};  ///< Else as high as the points allow
};

using EmulatorForm = std::variant<PolynomialShape, NetworkShape>;

struct TrainingTask {
  Model<Summary> model;
  FunctionRef<void(std::string_view task, double share)> progress;
  const Summary& data;
  const Covariance& covariance;
  std::optional<double> density_error;      ///< Of the likelihood, as a fraction of the data's density
  std::optional<std::size_t> points{};      ///< In the first batch after the search
  std::optional<std::size_t> max_points{};  ///< In all such batches
  double widen = 1;                         ///< A factor on the width of the training
  EmulatorForm form{};
};

/// A search narrows the priors down to where the model fits the data. Batches of points are then drawn from a
/// widened posterior, until neither the fit's noise nor its degree moves the posterior, and held-out
/// evaluations agree with it. Where that fails, the emulator's layout says why in `unconverged`.
///
/// Its report has
/// - "rounds" and "settled", of the search; "evaluations" in all; and "points" in the batches;
/// - "rejected", the points that were turned down by their expected density;
/// - the fit's "degree" and number of "directions";
/// - "shared_noise", the mean coefficient of the control variates;
/// - "error" and "held_out_error", in units of the data's error;
/// - the largest move of a posterior mean, in standard deviations, by the "noise" of the fits and by their
///   "truncation", and the largest relative change of a width by that noise, "width_noise";
/// - the "shifts" of the means that the held-out evaluations imply, with their "shift_noise";
/// - "converged"; the model's own "caveats" in the posterior; and "notes" for the user.
Emulator train_emulator(const TrainingTask& task, const Random& random);

}  // namespace cosmoloom::models
