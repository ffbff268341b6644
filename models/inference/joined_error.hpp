#pragma once

#include <cosmoloom/summary.hpp>

#include <optional>
#include <span>

namespace cosmoloom::models {

/// Whether a model's error holds the sample variance of its box, and so changes with the parameters.
inline bool has_box_variance(const Summary& model) {
  return model.model_error && model.model_error->deviations.size() > 0;
}

/// The model error of the parts' concatenation; empty if none has any. Parts from the same box are correlated
/// through their deviations, and all others are independent.
std::optional<ModelError> joined_error(std::span<const Summary* const> parts);

/// Likewise of their mean. An error that is not given by regions averages down only between `simulations`,
/// and not between copies of one error.
std::optional<ModelError> averaged_error(std::span<const Summary* const> parts, std::size_t simulations);

}  // namespace cosmoloom::models
