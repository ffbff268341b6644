#pragma once

#include <cosmoloom/catalog.hpp>

#include <array>
#include <optional>
#include <vector>

namespace cosmoloom::test {

inline Box cube(double side) { return {{side, side, side}}; }

/// A catalogue of these positions, with ids 0, 1, ...
Catalog catalog_of(const std::vector<std::array<double, 3>>& positions, std::optional<Box> box);

/// Independent uniform points in a periodic box.
Catalog uniform_catalog(std::size_t size, Box box, unsigned seed);

}  // namespace cosmoloom::test
