#pragma once

#include <array>
#include <cmath>

namespace cosmoloom {

/// The sides of a periodic box, in comoving Mpc/h. Positions in it lie in [0, side).
struct Box {
  std::array<double, 3> sides;

  double operator[](std::size_t axis) const { return sides[axis]; }
  double volume() const { return sides[0] * sides[1] * sides[2]; }
  bool operator==(const Box&) const = default;
};

enum class Axis { x, y, z };

constexpr std::size_t index_of(Axis axis) { return static_cast<std::size_t>(axis); }

/// `x` moved into [0, side) by whole periods.
inline double wrap(double x, double side) {
  if (x >= 0 && x < side) return x;
  double wrapped = std::fmod(x, side);
  if (wrapped < 0) wrapped += side;
  // Adding the side to a tiny negative number rounds to the side itself; adding 0 clears the sign of -0.
  return wrapped >= side ? 0.0 : wrapped + 0.0;
}

}  // namespace cosmoloom
