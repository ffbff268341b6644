#pragma once

#include "models/survey/footprint.hpp"

namespace cosmoloom::models {

/// Whatever lies within `margin` of a range of the sky between two distances. Lengths are Mpc/h.
struct Cone {
  SkyRange sky;
  double near, far, margin;
};

struct LightCone {
  Catalog catalog;
  bool repeats;  ///< Whether an object is in it more than once
};

/// The periodic images of a box's objects that lie in the cone, in open geometry around `observer`. An
/// image's `id` is a function of the object's id, which goes to `box_id`, and of the copy of the box.
LightCone cut_light_cone(const Catalog& box, const Vector3& observer, const Cone& cone);

}  // namespace cosmoloom::models
