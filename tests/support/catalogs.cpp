#include "support/catalogs.hpp"

#include <numeric>
#include <random>

namespace cosmoloom::test {

Catalog catalog_of(const std::vector<std::array<double, 3>>& positions, std::optional<Box> box) {
  Catalog catalog;
  catalog.box = box;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> column;
    for (const auto& position : positions) column.push_back(position[axis]);
    catalog.set(std::array{"x", "y", "z"}[axis], std::move(column));
  }
  std::vector<std::int64_t> ids(positions.size());
  std::iota(ids.begin(), ids.end(), 0);
  catalog.set("id", std::move(ids));
  return catalog;
}

Catalog uniform_catalog(std::size_t size, Box box, unsigned seed) {
  std::mt19937_64 engine(seed);
  std::vector<std::array<double, 3>> positions(size);
  for (auto& position : positions) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      position[axis] = std::uniform_real_distribution(0.0, box[axis])(engine);
    }
  }
  return catalog_of(positions, box);
}

}  // namespace cosmoloom::test
