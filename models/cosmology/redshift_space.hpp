#pragma once

#include <cosmoloom/catalog.hpp>

namespace cosmoloom::models {

/// s = x + v (1 + z) / H(z) along `los`, wrapped where there is a box. The other columns are shared.
Catalog to_redshift_space(const Catalog& catalog, Axis los);

}  // namespace cosmoloom::models
