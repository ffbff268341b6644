#pragma once

#include <cosmoloom/function_ref.hpp>

namespace cosmoloom::models {

/// The integral of a smooth `f` from `a` to `b`, by an 8-point Gauss-Legendre rule on equal panels no wider
/// than `panel`. Unlike an adaptive rule's, the result changes smoothly with the parameters of `f`.
double integrate(FunctionRef<double(double)> f, double a, double b, double panel);

}  // namespace cosmoloom::models
