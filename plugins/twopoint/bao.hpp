#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/bao/template.hpp"

// The ports and options that the BAO nodes have in common.

namespace cosmoloom::twopoint {

struct TemplateInput : Input<Summary> {
  TemplateInput()
      : Input("template", "The fiducial correlation function, finely sampled in r wherever alpha r can be") {}
};

struct BaoRange {
  Option<double> min{"r_min", "Smallest separation", {.fallback = 36.0, .unit = "Mpc/h", .above = 0}};
  Option<double> max{"r_max", "Largest separation", {.fallback = 156.0, .unit = "Mpc/h", .above = 0}};

  void check(const Context& context) const {
    if (context[min] >= context[max])
      throw BadInput("r_min ({}) is not below r_max ({})", context[min], context[max]);
  }
};

struct AlphaBounds {
  Option<double> min{"alpha_min", "Smallest dilation to try", {.fallback = 0.8, .min = 0.1}};
  Option<double> max{"alpha_max", "Largest dilation to try", {.fallback = 1.2, .max = 10}};

  models::AlphaRange range(const Context& context) const {
    if (context[min] < context[max]) return {context[min], context[max]};
    throw BadInput("alpha_min ({}) is not below alpha_max ({})", context[min], context[max]);
  }
};

inline SummaryAxis alpha_axis() { return {.name = "parameter", .labels = {"alpha"}}; }

}  // namespace cosmoloom::twopoint
