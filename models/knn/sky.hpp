#pragma once

#include "models/knn/queries.hpp"

// Neighbours on the sphere are neighbours among unit vectors, since the chord rises with the angle.

namespace cosmoloom::models {

/// Unit vectors from the columns `ra` and `dec`, in degrees. Throws `BadInput` for a declination past a pole.
Positions directions(const Catalog& catalog);

/// Unit vectors that are uniform on the sphere, from points that are uniform in the unit cube.
Positions directions(Positions uniforms);

/// Between unit vectors that are this many degrees apart.
double chord(double degrees);

}  // namespace cosmoloom::models
