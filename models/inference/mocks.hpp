#pragma once

#include <cosmoloom/covariance.hpp>

#include <memory>
#include <vector>

namespace cosmoloom::models {

/// The sample covariance of two or more realisations. Throws `BadInput` if one is null or empty: leaving it
/// out would bias the scatter.
Covariance covariance_of(const std::vector<std::shared_ptr<const Summary>>& mocks);

}  // namespace cosmoloom::models
