#pragma once

#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

/// Sobol points in the priors' quantiles. A random digital shift makes each point a draw from the priors, and
/// keeps the first 2^m evenly spread.
Points sobol_design(std::span<const Parameter> parameters, std::size_t count, const Random& random);

/// A Latin hypercube in the priors' quantiles.
Points latin_design(std::span<const Parameter> parameters, std::size_t count, const Random& random);

}  // namespace cosmoloom::models
