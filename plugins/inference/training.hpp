#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/emulators/training.hpp"

namespace cosmoloom::inference {

/// What the nodes that train an emulator declare and do.
struct Training {
  ModelInput<Summary> model{"model", "The statistic to emulate"};
  Input<Summary> data{"data", "The measurement, which tells where to train"};
  Input<Covariance> covariance{"covariance", "Of the measurement"};
  Option<std::int64_t> points{
      "points",
      "Training points, each with its own seed; each round of the search adds a tenth as many",
      {.fallback = 2000, .min = 10, .max = 1e7}};
  Option<double> widen{
      "widen",
      "Enlarges the region of the training, as for an emulator that is to fit other data too",
      {.fallback = 1, .min = 1, .max = 1000}};
  Draws draws;

  models::Emulator train(const Context& context, std::variant<std::size_t, models::NetworkShape> form) const;
};

}  // namespace cosmoloom::inference
