#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/cosmology/linear_power.hpp"
#include "models/fields/mesh.hpp"

namespace cosmoloom::fields {

/// The options of a node that draws a field from a spectrum.
struct SpectrumOnMesh {
  Input<LinearSpectrum> spectrum{"spectrum", "Power spectrum; it must reach the corner mode of the mesh"};
  Option<Box> box{"box", "Sides of the periodic box", {.unit = "Mpc/h", .above = 0}};
  Option<std::int64_t> mesh{"mesh", "Points along the longest side", {.min = 4, .max = 65536}};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift to grow the spectrum to; by default its own", {.min = 0}};
  Option<double> bias{"bias",
                      "Linear bias; the field's power is the spectrum's times its square",
                      {.fallback = 1.0, .above = 0}};

  Mesh points(const Context& context) const { return models::mesh_in(context[box], context[mesh]); }

  LinearSpectrum power(const Context& context) const {
    const LinearSpectrum& given = context[spectrum];
    return models::grown_to(given, context[redshift].value_or(given.redshift))
        .scaled(context[bias] * context[bias]);
  }
};

}  // namespace cosmoloom::fields
