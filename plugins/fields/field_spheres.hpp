#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/fields/field_knn.hpp"

namespace cosmoloom::fields {

/// The options that the CDFs of fields share.
struct FieldSpheres {
  Option<Scales> r{"r", "Radii, from two cells up", {.unit = "Mpc/h", .above = 0}};
  Option<bool> uniform_cells{"uniform_cells",
                             "Takes a field as constant within each cell, as poisson_sample does; otherwise "
                             "as the sum of its modes, "
                             "which suits a deposit whose window is corrected",
                             {.fallback = true}};

  Summary predict(const Context& context, const Mesh& mesh, std::span<const models::Population> populations,
                  const models::RankRows& rows, double density) const {
    Summary cdf = models::predict_cdf(mesh, populations, rows, context[r].values, density);
    if (!cdf.caveat.empty()) context.warn("{}", cdf.caveat);
    return cdf;
  }
};

}  // namespace cosmoloom::fields
