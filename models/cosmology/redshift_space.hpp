#pragma once

#include <cosmoloom/catalog.hpp>

namespace cosmoloom::models {

/// Mpc/h along the line of sight per km/s, at the catalogue's redshift and in its cosmology.
double shift_per_velocity(const Catalog& catalog);

/// s = x + v (1 + z) / H(z) along `los`, wrapped where there is a box. The other columns are shared.
Catalog to_redshift_space(const Catalog& catalog, Axis los);

}  // namespace cosmoloom::models
