#pragma once

#include "models/emulators/features.hpp"
#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

struct NetworkShape {
  std::vector<std::size_t> widths;  ///< Of the hidden layers
  std::size_t epochs;
};

/// The hidden layers of a network that maps `inputs`, in the unit ball, to the leading principal components
/// of `targets`, whose noise is white and of unit variance. It is trained by Adam (Kingma & Ba 2015) on nine
/// tenths of them, and the epoch that does best on the rest is kept.
std::vector<Layer> train_network(const Points& inputs, const std::vector<std::vector<double>>& targets,
                                 const NetworkShape& shape, const Random& random,
                                 FunctionRef<void(double share)> report);

}  // namespace cosmoloom::models
