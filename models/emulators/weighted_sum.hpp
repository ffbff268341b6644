#pragma once

#include <span>

namespace cosmoloom::models {

/// The sum of the `rows`, each as long as `sum`, times their weights. Every SIMD target adds in the same
/// order, with no fused operation, and so gives the same bits.
void weighted_sum(const double* rows, std::span<const double> weights, std::span<double> sum);

}  // namespace cosmoloom::models
