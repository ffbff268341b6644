#include <cosmoloom/fourier.hpp>

#include <algorithm>
#include <limits>

namespace cosmoloom {
namespace {

void require_cover(const Mesh& mesh, const LinearSpectrum& spectrum) {
  double lowest = std::numeric_limits<double>::infinity(), corner_squared = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double fundamental = 2 * std::numbers::pi / mesh.box[axis];
    const std::size_t periods = (mesh.shape[axis] - 1) / 2;
    lowest = std::min(lowest, fundamental);
    corner_squared += std::pow(fundamental * static_cast<double>(periods), 2);
  }
  spectrum.require_range(lowest, std::sqrt(corner_squared), "the mesh");
}

}  // namespace

Modes gaussian_modes(const Mesh& mesh, const LinearSpectrum& spectrum, const Random& random) {
  Modes modes(mesh);
  require_cover(mesh, spectrum);
  const double volume = mesh.box.volume();
  for_each_wave(mesh, [&](const Wave& wave) {
    bool empty = wave.k_squared() == 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      empty = empty || 2 * wave.n[axis] == static_cast<std::int64_t>(mesh.shape[axis]);
    }
    if (empty) {
      modes[wave.index] = 0;
      return;
    }
    // The plane kz = 0 holds both k and -k, which share a draw.
    const auto [nx, ny, nz] = wave.n;
    const int sign = nz == 0 && (ny < 0 || (ny == 0 && nx < 0)) ? -1 : 1;
    const std::uint64_t across =
        std::uint64_t{static_cast<std::uint32_t>(sign * nx)} << 32 | static_cast<std::uint32_t>(sign * ny);
    const auto u = random.uniforms(across, static_cast<std::uint64_t>(nz));
    const double amplitude = std::sqrt(-std::log(u[0]) * spectrum(std::sqrt(wave.k_squared())) / volume);
    modes[wave.index] =
        std::polar(static_cast<float>(amplitude), static_cast<float>(sign * 2 * std::numbers::pi * u[1]));
  });
  return modes;
}

}  // namespace cosmoloom
