#include "models/knn/sky.hpp"

#include <cosmoloom/parallel.hpp>

#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

constexpr double degree = std::numbers::pi / 180;

void set_direction(Positions& vectors, std::size_t row, double longitude, double cos_dec, double sin_dec) {
  vectors[0][row] = cos_dec * std::cos(longitude);
  vectors[1][row] = cos_dec * std::sin(longitude);
  vectors[2][row] = sin_dec;
}

}  // namespace

Positions directions(const Catalog& catalog) {
  const std::span<const double> ra = catalog.reals("ra"), dec = catalog.reals("dec");
  Positions vectors = allocate_positions(catalog.size());
  parallel_blocks(catalog.size(), 1 << 14, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      if (!std::isfinite(ra[i])) throw BadInput("row {}: ra is {}, not an angle", i, ra[i]);
      if (!(std::abs(dec[i]) <= 90))
        throw BadInput("row {}: dec is {}, not from -90 to 90 degrees", i, dec[i]);
      set_direction(vectors, i, ra[i] * degree, std::cos(dec[i] * degree), std::sin(dec[i] * degree));
    }
  });
  return vectors;
}

Positions directions(Positions uniforms) {
  parallel_blocks(uniforms[0].size(), 1 << 14, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const double sin_dec = 2 * uniforms[1][i] - 1;
      set_direction(uniforms, i, 360 * degree * uniforms[0][i], std::sqrt(1 - sin_dec * sin_dec), sin_dec);
    }
  });
  return uniforms;
}

// Rounding can put antipodes a little more than 2 apart.
double chord(double degrees) { return degrees >= 180 ? 2.001 : 2 * std::sin(degrees * degree / 2); }

}  // namespace cosmoloom::models
