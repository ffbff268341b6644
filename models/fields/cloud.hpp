#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace cosmoloom::models {

/// The mesh points along one axis that a coordinate is shared among.
template <std::size_t Width>
struct Cloud {
  std::array<std::size_t, Width> points;
  std::array<double, Width> shares;

  /// `place` is in cells, from 0 to half a cell beyond the box.
  Cloud(double place, std::size_t points_on_axis) {
    const auto size = static_cast<std::int64_t>(points_on_axis);
    const auto anchor = static_cast<std::int64_t>(Width == 2 ? place : place + 0.5);
    const double d = place - static_cast<double>(anchor);
    if constexpr (Width == 1) shares = {1};
    if constexpr (Width == 2) shares = {1 - d, d};
    if constexpr (Width == 3) shares = {(0.5 - d) * (0.5 - d) / 2, 0.75 - d * d, (0.5 + d) * (0.5 + d) / 2};
#pragma GCC unroll 3
    for (std::size_t i = 0; i < Width; ++i) {
      const std::int64_t point = anchor + static_cast<std::int64_t>(i) - (Width == 3 ? 1 : 0);
      points[i] = point >= 0 && point < size ? point : (point + size) % size;
    }
  }
};

}  // namespace cosmoloom::models
