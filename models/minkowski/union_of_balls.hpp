#pragma once

#include <cosmoloom/catalog.hpp>

#include "models/minkowski/cut_ball.hpp"

namespace cosmoloom::models {

/// The measures of the union of closed balls around `centres`, for each of the rising `radii`. In a periodic
/// box a ball may be large enough to meet its own images.
std::vector<BodyMeasures> measure_union_of_balls(const Vectors& centres, const std::optional<Box>& box,
                                                 std::span<const double> radii);

}  // namespace cosmoloom::models
