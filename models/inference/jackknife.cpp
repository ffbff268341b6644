#include "models/inference/jackknife.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

struct Located {
  std::array<double, 3> place;
  std::size_t row;
};

std::vector<Located> locate(const Catalog& catalog, bool on_sky) {
  const auto [x, y, z] = catalog.positions();
  std::vector<Located> objects;
  for (std::size_t i = 0; i < catalog.size(); ++i) {
    const double distance = on_sky ? std::max(std::hypot(x[i], y[i], z[i]), 1e-300) : 1;
    objects.push_back({{x[i] / distance, y[i] / distance, z[i] / distance}, i});
  }
  return objects;
}

void divide(std::span<Located> pattern, std::span<Located> objects, std::size_t first, std::size_t count,
            std::vector<std::uint32_t>& regions) {
  if (count == 1) {
    for (const Located& object : objects) regions[object.row] = static_cast<std::uint32_t>(first);
    return;
  }
  std::array<double, 3> sides{};
  for (std::size_t a = 0; a < 3; ++a) {
    const auto [low, high] =
        std::ranges::minmax_element(pattern, {}, [&](const Located& object) { return object.place[a]; });
    sides[a] = high->place[a] - low->place[a];
  }
  const auto axis = static_cast<std::size_t>(std::ranges::max_element(sides) - sides.begin());
  const std::size_t lower = count / 2, below = pattern.size() * lower / count;
  // The whole place breaks ties, so that the order of the rows does not matter.
  const auto order = [&](const Located& object) { return std::pair(object.place[axis], object.place); };
  std::ranges::nth_element(pattern, pattern.begin() + static_cast<std::ptrdiff_t>(below), {}, order);
  const auto cut = order(pattern[below]);
  const std::size_t above =
      std::ranges::partition(objects, [&](const Located& object) { return order(object) < cut; }).size();
  divide(pattern.first(below), objects.first(objects.size() - above), first, lower, regions);
  divide(pattern.subspan(below), objects.last(above), first + lower, count - lower, regions);
}

}  // namespace

std::vector<std::uint32_t> jackknife_regions(const Catalog& catalog, const Catalog& pattern,
                                             std::size_t count) {
  if (pattern.size() < count)
    throw BadInput("{} objects are too few to define {} regions", pattern.size(), count);
  if (catalog.box != pattern.box) throw BadInput("the catalogue and its pattern are not in the same box");
  std::vector<Located> objects = locate(catalog, !pattern.box), defining = locate(pattern, !pattern.box);
  std::vector<std::uint32_t> regions(catalog.size());
  divide(defining, objects, 0, count, regions);
  return regions;
}

}  // namespace cosmoloom::models
