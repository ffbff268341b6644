#include "models/halos/sphere_grid.hpp"

#include "models/fields/mesh.hpp"

#include <cmath>
#include <limits>

namespace cosmoloom::models {
namespace {

constexpr std::size_t most_entries = std::numeric_limits<std::uint32_t>::max();

}  // namespace

SphereGrid::SphereGrid(const Box& box, std::size_t cells)
    : cells_(mesh_in(box, std::llround(std::ranges::max(box.sides) *
                                       std::cbrt(static_cast<double>(cells) / box.volume())))),
      newest_(cells_.size()),
      entries_(std::min(32 * cells + 64, most_entries)) {  // What is never used is never touched
  for (std::size_t axis = 0; axis < 3; ++axis) {
    spacing_[axis] = cells_.spacing(axis);
    cells_per_length_[axis] = 1 / spacing_[axis];
  }
  std::ranges::fill(newest_, 0);
}

void SphereGrid::add(const Point& centre, double radius, double reach, std::uint32_t owner) {
  // Centres are rounded to float, and what a point finds must not depend on the cells.
  reach += 1e-6 * (reach + std::ranges::max(cells_.box.sides));
  // Visits the layers of cells within a distance, with the image of the centre and what is left of its
  // square.
  const auto along = [&](std::size_t axis, double distance_squared, const auto& visit) {
    const double distance = std::sqrt(distance_squared), here = centre[axis];
    const auto cells = static_cast<std::int64_t>(cells_.shape[axis]);
    const auto first = static_cast<std::int64_t>(std::floor((here - distance) * cells_per_length_[axis]));
    const auto last = static_cast<std::int64_t>((here + distance) * cells_per_length_[axis]);
    for (std::int64_t i = first; i <= last; ++i) {
      const double edge = static_cast<double>(i) * spacing_[axis];
      const double gap = std::max({edge - here, here - edge - spacing_[axis], 0.0});
      std::int64_t cell = i;
      double image = here;
      for (; cell < 0; cell += cells) image += cells_.box[axis];
      for (; cell >= cells; cell -= cells) image -= cells_.box[axis];
      visit(static_cast<std::size_t>(cell), static_cast<float>(image),
            std::max(distance_squared - gap * gap, 0.0));
    }
  };
  along(0, reach * reach, [&](std::size_t i, float x, double in_plane) {
    along(1, in_plane, [&](std::size_t j, float y, double in_line) {
      along(2, in_line, [&](std::size_t l, float z, double) {
        if (size_ == entries_.size()) grow();
        std::uint32_t& newest = newest_[cells_.index(i, j, l)];
        entries_[size_] = {{x, y, z}, static_cast<float>(radius), owner, newest};
        newest = static_cast<std::uint32_t>(size_++);
      });
    });
  });
}

void SphereGrid::grow() {
  Buffer<Sphere> larger(std::min(2 * size_, most_entries));
  if (larger.size() == size_)
    throw BadInput("the box has too many halos; raise \"min_mass\" or use a smaller box");
  std::ranges::copy(entries_, larger.begin());
  entries_ = std::move(larger);
}

}  // namespace cosmoloom::models
