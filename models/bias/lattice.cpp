#include "models/bias/lattice.hpp"

#include "models/fields/deposit.hpp"

#include <algorithm>

namespace cosmoloom::models {

Buffer<std::size_t> lattice_points(const Catalog& particles, const Mesh& lattice, LatticeIds numbering) {
  require_same_box(periodic_box(particles, "\"particles\""), "\"particles\"", lattice.box,
                   "the linear field");
  const auto [nx, ny, nz] = lattice.shape;
  if (particles.size() != lattice.size()) {
    throw BadInput("there are {} particles, but the linear field's lattice of {} x {} x {} has {} points",
                   particles.size(), nx, ny, nz, lattice.size());
  }
  const std::span<const std::int64_t> ids = particles.ids();
  const auto [least, most] = std::ranges::minmax(ids);
  const std::int64_t last = numbering.first + static_cast<std::int64_t>(lattice.size()) - 1;
  if (least != numbering.first || most != last) {
    throw BadInput(
        "the particles' ids run from {} to {}, but those of the linear field's lattice from {} to {}; see "
        "\"first_id\"",
        least, most, numbering.first, last);
  }

  Buffer<std::size_t> points(ids.size());
  for_each_point(ids.size(), [&, shape = lattice.shape](std::size_t row) {
    const auto n = static_cast<std::size_t>(ids[row] - numbering.first);
    points[row] = numbering.order == IdOrder::z_fastest
                      ? n
                      : lattice.index(n % shape[0], n / shape[0] % shape[1], n / shape[0] / shape[1]);
  });
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::span<const double> x = particles.positions()[axis];
    const double side = lattice.box[axis],
                 squares = sum_over(ids.size(), [&](std::size_t row) {
                   const double apart = std::abs(x[row] - position_of(lattice, points[row])[axis]);
                   return std::pow(std::min(apart, side - apart), 2);
                 });
    // Unrelated points are 0.29 of the side apart.
    if (const double rms = std::sqrt(squares / static_cast<double>(ids.size())); rms > 0.2 * side) {
      throw BadInput(
          "the ids do not match the linear field's lattice: the particles would have moved {:.3g} Mpc/h "
          "(rms) along {}, "
          "in a box of {} Mpc/h; see \"id_order\", and check that the ids are the simulation's own",
          rms, "xyz"[axis], side);
    }
  }
  return points;
}

}  // namespace cosmoloom::models
