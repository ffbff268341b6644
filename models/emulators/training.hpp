#pragma once

#include <cosmoloom/covariance.hpp>

#include <memory>
#include <string_view>

#include "models/emulators/emulator.hpp"

namespace cosmoloom::models {

/// The model at each point, each with a seed of its own; null where the point is impossible.
using Simulate =
    FunctionRef<std::vector<std::shared_ptr<const Summary>>(const Points&, std::string_view purpose)>;

struct TrainingTask {
  std::span<const Parameter> parameters;
  Simulate simulate;
  const Summary& data;
  const Covariance& covariance;
  std::size_t points;  ///< In the final region
  std::size_t degree;
};

struct Trained {
  Emulator emulator;
  std::size_t rounds, evaluations;
  bool settled;           ///< Whether the search ended by itself
  double relative_error;  ///< The emulator's, in units of the data's
};

/// Starting from the priors, each round of a search fits a rough polynomial and narrows the region to where
/// that fits the data. The emulator is then fitted in the last region, and its error is measured over the
/// posterior.
Trained train_emulator(const TrainingTask& task, const Random& random);

}  // namespace cosmoloom::models
