#pragma once

#include <cosmoloom/field.hpp>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace cosmoloom::models {

/// A growing set of spheres in a periodic box. Each is listed in every cell that it reaches, so that one list
/// holds all that reach a point, however much they differ in size.
class SphereGrid {
 public:
  using Point = std::array<double, 3>;

  struct Sphere {
    std::array<float, 3> centre;  ///< Of the periodic image that reaches the cell
    float radius;
    std::uint32_t owner;
    std::uint32_t next;  ///< The entry that was added to the cell before this one
  };

  /// The most points in one call of `visit_near`.
  static constexpr std::size_t batch = 64;

  /// The number of `cells` affects only the speed.
  SphereGrid(const Box& box, std::size_t cells);

  /// `centre` lies in the box. The sphere is found from anywhere within `reach` of it.
  void add(const Point& centre, double radius, double reach, std::uint32_t owner);

  /// Stands for the spheres that have been added so far.
  std::size_t mark() const { return size_; }

  /// Calls `visit(item, sphere, squared distance)` for each sphere added since `mark` that reaches the
  /// `point` of one of the items, and for some that come close.
  template <class Item, class Visit>
  void visit_near(std::span<Item* const> items, Point Item::* point, std::size_t mark,
                  const Visit& visit) const {
    // The lists are followed side by side, so that their cache misses overlap.
    struct Walk {
      Item* item;
      std::uint32_t entry;
    };
    std::array<Walk, batch> walks;
    std::size_t walking = 0;
    const std::size_t oldest = std::max<std::size_t>(mark, 1);
    const auto go_on = [&](Item* item, std::uint32_t entry) {
      walks[walking] = {item, entry};
      walking += entry >= oldest ? 1 : 0;
    };
    for (Item* item : items) go_on(item, newest_[cell_of(item->*point)]);
    while (walking > 0) {
      for (const Walk walk : std::span(walks).first(std::exchange(walking, 0))) {
        const Sphere& sphere = entries_[walk.entry];
        const Point& from = walk.item->*point;
        const double x = sphere.centre[0] - from[0], y = sphere.centre[1] - from[1],
                     z = sphere.centre[2] - from[2];
        __builtin_prefetch(&entries_[sphere.next]);
        go_on(walk.item, sphere.next);
        visit(*walk.item, sphere, x * x + y * y + z * z);
      }
    }
  }

 private:
  std::size_t cell_of(const Point& point) const {
    const auto along = [&](std::size_t axis) {
      return std::min(static_cast<std::size_t>(point[axis] * cells_per_length_[axis]),
                      cells_.shape[axis] - 1);
    };
    return cells_.index(along(0), along(1), along(2));
  }
  void grow();

  Mesh cells_;
  Point cells_per_length_{}, spacing_{};
  Buffer<std::uint32_t> newest_;  ///< The last entry of each cell, or 0
  Buffer<Sphere> entries_;        ///< The first is unused
  std::size_t size_ = 1;
};

}  // namespace cosmoloom::models
