#pragma once

#include <cosmoloom/covariance.hpp>

#include <memory>
#include <string_view>
#include <variant>

#include "models/emulators/emulator.hpp"
#include "models/emulators/network.hpp"

namespace cosmoloom::models {

/// The model at each point, each with a seed of its own; null where the point is impossible.
using Simulate =
    FunctionRef<std::vector<std::shared_ptr<const Summary>>(const Points&, std::string_view purpose)>;

struct TrainingTask {
  std::span<const Parameter> parameters;
  Simulate simulate;
  FunctionRef<void(std::string_view task, double share)> progress;
  const Summary& data;
  const Covariance& covariance;
  std::size_t points;                            ///< In the final region
  double widen;                                  ///< That region's size over what the search found
  std::variant<std::size_t, NetworkShape> form;  ///< A polynomial's degree, or a network
};

/// Starting from the priors, each round of a search fits a rough polynomial and narrows the region to where
/// that fits the data. The emulator is then fitted in the last region, and tested on held-out evaluations
/// drawn from its posterior.
///
/// Its report has "rounds", "settled" and "evaluations"; "error" and "held_out_error" in units of the data's
/// error; and the "shifts" of the posterior's mean, in standard deviations, that the held-out evaluations
/// imply, with their "shift_noise"; and the model's own "caveats" there.
Emulator train_emulator(const TrainingTask& task, const Random& random);

}  // namespace cosmoloom::models
