#include "models/cosmology/redshift_space.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/parameters.hpp"

#include <cosmoloom/parallel.hpp>

#include <cmath>

namespace cosmoloom::models {

double shift_per_velocity(const Catalog& catalog) {
  constexpr auto user = "the shift to redshift space";
  const double redshift = needed_redshift(catalog, user);
  return 1 / Background(needed_cosmology(catalog, user)).velocity_per_length(redshift);
}

Catalog to_redshift_space(const Catalog& catalog, Axis los) {
  const double per_velocity = shift_per_velocity(catalog);
  const std::size_t axis = index_of(los);
  const char* position_name = std::array{"x", "y", "z"}[axis];
  const char* velocity_name = std::array{"vx", "vy", "vz"}[axis];
  const auto positions = catalog.reals(position_name), velocities = catalog.reals(velocity_name);

  Buffer<double> shifted(catalog.size());
  parallel_blocks(catalog.size(), 1 << 16, [&, per_velocity, box = catalog.box](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const double s = positions[i] + velocities[i] * per_velocity;
      if (!std::isfinite(s)) {
        throw BadInput("row {} of the catalogue has {} = {} and {} = {}", i + 1, position_name, positions[i],
                       velocity_name, velocities[i]);
      }
      shifted[i] = box ? wrap(s, (*box)[axis]) : s;
    }
  });
  Catalog result = catalog;
  result.set(position_name, std::move(shifted));
  return result;
}

}  // namespace cosmoloom::models
