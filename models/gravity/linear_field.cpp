#include "models/gravity/linear_field.hpp"

#include "models/cosmology/background.hpp"
#include "models/fields/mesh.hpp"

#include <algorithm>

namespace cosmoloom::models {

Modes linear_modes(const Field& linear, double redshift) {
  if (!linear.redshift || !linear.cosmology) {
    throw BadInput("growing the linear field needs its {}, which is unknown",
                   linear.redshift ? "cosmology" : "redshift");
  }
  const Background background(*linear.cosmology);
  const auto growth =
      static_cast<float>(background.growth(redshift).factor / background.growth(*linear.redshift).factor);
  Modes modes = to_modes(linear);
  for_each_wave(linear.mesh, [&](const Wave& wave) {
    modes[wave.index] *= wave.index == 0 || at_nyquist(linear.mesh, wave) ? 0 : growth;
  });
  return modes;
}

Field tidal_squared(const Modes& density) {
  const Mesh& mesh = density.mesh();
  Buffer<float> sum(mesh.size());
  std::ranges::fill(sum, 0);
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = i; j < 3; ++j) {
      const double trace = i == j ? 1.0 / 3 : 0;
      const Field part = to_field(filtered(density, [&](const Wave& wave) {
        return wave.index == 0 ? 0 : static_cast<float>(wave.k[i] * wave.k[j] / wave.k_squared() - trace);
      }));
      const float copies = i == j ? 1 : 2;
      for_each_point(mesh.size(), [&](std::size_t p) { sum[p] += copies * part.values[p] * part.values[p]; });
    }
  }
  return {mesh, std::move(sum)};
}

}  // namespace cosmoloom::models
