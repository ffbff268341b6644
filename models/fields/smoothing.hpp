#pragma once

#include <cosmoloom/fourier.hpp>

namespace cosmoloom::models {

/// The field averaged in a sphere of `radius` Mpc/h around each point.
Field smoothed(const Modes& modes, double radius);

}  // namespace cosmoloom::models
