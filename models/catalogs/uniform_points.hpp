#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/random.hpp>

namespace cosmoloom::models {

/// Independent uniform points in a periodic box, with ids from 0. Raising `count` keeps the earlier points.
Catalog uniform_points(const Box& box, std::size_t count, const Random& random);

}  // namespace cosmoloom::models
