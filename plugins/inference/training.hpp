#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/emulators/training.hpp"

namespace cosmoloom::inference {

/// What the nodes that train an emulator declare and do.
struct Training {
  ModelInput<Summary> model{"model", "The statistic to emulate"};
  Input<Summary> data{"data", "The measurement, which tells where to train"};
  Input<Covariance> covariance{"covariance", "Of the measurement"};
  Option<std::optional<std::int64_t>> points{"points",
                                             "Training points in the first batch after the search; by "
                                             "default 300 for each parameter, or more if the "
                                             "fit needs them",
                                             {.min = 10, .max = 1e7}};
  Option<std::optional<std::int64_t>> max_points{
      "max_points",
      "Batches are added until the posterior is stable, up to this many points in all; by default 4000 for "
      "each parameter, but from 4 to 10 times \"points\" if that is given",
      {.min = 10, .max = 1e7}};
  Option<std::optional<double>> density_error{
      "density_error",
      "As in the likelihood, whose value it takes by default. Points of the wrong number density are then "
      "rejected before any galaxy is drawn",
      {.above = 0, .from_below = true}};
  Option<double> widen{
      "widen",
      "Enlarges the region of the training, as for an emulator that is to fit other data too",
      {.fallback = 1, .min = 1, .max = 1000}};
  Draws draws;

  models::Emulator train(const Context& context, models::EmulatorForm form) const;
};

}  // namespace cosmoloom::inference
