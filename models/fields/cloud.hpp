#pragma once

#include <cosmoloom/field.hpp>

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

/// The cloud-in-cell average of a vector that is given at each point of a mesh.
inline std::array<double, 3> interpolated(const Buffer<std::array<float, 3>>& vectors, const Mesh& mesh,
                                          const Cloud<2>& x, const Cloud<2>& y, const Cloud<2>& z) {
  std::array<double, 3> sum{};
#pragma GCC unroll 8
  for (std::size_t corner = 0; corner < 8; ++corner) {
    const std::size_t i = corner / 4, j = corner / 2 % 2, l = corner % 2;
    const std::array<float, 3>& there = vectors[mesh.index(x.points[i], y.points[j], z.points[l])];
    const double share = x.shares[i] * y.shares[j] * z.shares[l];
    sum = {sum[0] + share * there[0], sum[1] + share * there[1], sum[2] + share * there[2]};
  }
  return sum;
}

}  // namespace cosmoloom::models
