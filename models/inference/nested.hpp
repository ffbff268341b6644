#pragma once

#include "models/inference/sample_table.hpp"

namespace cosmoloom::models {

enum class NestedMethod { automatic, walk };

struct NestedSettings {
  std::size_t live_points;
  double tolerance;  ///< Stops when the live points could raise ln Z by less than this
  NestedMethod method;
};

/// Nested sampling (Skilling 2006). Each step retires a tenth of the live points, and any that tie with the
/// last of them, before it replaces them in one batch. Counting the live points down in between makes the
/// volumes right on plateaus and where the likelihood is 0 (Fowlie, Handley & Su 2021).
Samples sample_nested(const Posterior& posterior, const NestedSettings& settings, const Random& random,
                      const SamplerReports& reports);

}  // namespace cosmoloom::models
