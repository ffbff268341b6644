#pragma once

#include <array>
#include <cstdint>

namespace cosmoloom::models {

/// The radius in Mpc/h within which a share `quantile` of all places have k Poisson points or more, at a
/// density in (h/Mpc)³. Zero for k = 0.
double poisson_radius(std::int64_t k, double quantile, double density);

/// The places of the nine-point stencil, in steps from its centre.
constexpr std::array<double, 9> stencil_places{-4, -3, -2, -1, 0, 1, 2, 3, 4};

/// The derivative of order 1, 2 or 3 from values on the stencil; exact for a polynomial of degree 8.
double stencil_derivative(std::int64_t order, const std::array<double, 9>& values, double step);

}  // namespace cosmoloom::models
