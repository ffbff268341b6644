#include "models/fields/random_fields.hpp"

#include "models/fields/mesh.hpp"

#include <algorithm>

namespace cosmoloom::models {
namespace {

double mode_variance(const Mesh& mesh, const LinearSpectrum& spectrum, const Wave& wave) {
  return wave.index == 0 ? 0 : spectrum(std::sqrt(wave.k_squared())) / mesh.box.volume();
}

/// The variance of each mode of the Gaussian field, whose correlation function is ln(1 + ξ).
Modes gaussian_variances(const Mesh& mesh, const LinearSpectrum& spectrum) {
  mesh.require_room_for(3);
  using std::numbers::pi;
  spectrum.require_range(2 * pi / std::ranges::max(mesh.box.sides),
                         std::hypot(pi / mesh.spacing(0), pi / mesh.spacing(1), pi / mesh.spacing(2)),
                         "the mesh");
  Modes target(mesh);
  for_each_wave(mesh, [&](const Wave& wave) {
    target[wave.index] = static_cast<float>(mode_variance(mesh, spectrum, wave));
  });
  const Field xi = to_field(std::move(target));
  if (const float least = std::ranges::min(xi.values); least <= -1) {
    throw BadInput("xi falls to {:.3g} on the mesh, but a lognormal field's stays above -1; lower the bias",
                   least);
  }
  return to_modes(field_of(mesh, [&](std::size_t i) { return std::log1p(xi.values[i]); }));
}

/// A mode of variance 1. Where both k and -k are stored, the transform averages their draws.
std::complex<float> unit_mode(const Mesh& mesh, const Wave& wave, const Random& random) {
  const auto normals = random.normals(wave.index);
  const bool averaged = wave.n[2] == 0 || std::cmp_equal(2 * wave.n[2], mesh.shape[2]);
  return std::complex<float>(std::complex(normals[0], normals[1]) * std::sqrt(averaged ? 1 : 0.5));
}

}  // namespace

Field gaussian_field(const Mesh& mesh, const LinearSpectrum& spectrum, double factor, bool fixed_amplitude,
                     const Random& random) {
  Modes modes = gaussian_modes(mesh, spectrum, random);
  for_each_wave(mesh, [&](const Wave& wave) {
    std::complex<float>& mode = modes[wave.index];
    if (fixed_amplitude && mode != 0.0F) {
      mode *= static_cast<float>(
          std::sqrt(mode_variance(mesh, spectrum, wave) / std::norm(std::complex<double>(mode))));
    }
    mode *= static_cast<float>(factor);
  });
  return labelled(to_field(std::move(modes)), spectrum);
}

Lognormal::Lognormal(const Mesh& mesh, const LinearSpectrum& spectrum)
    : spectrum_(spectrum), gains_(gaussian_variances(mesh, spectrum)) {
  gains_[0] = 0;
  const std::size_t count = mesh.shape[0] * mesh.shape[1] * (mesh.shape[2] / 2 + 1);
  const auto part = [&](float sign) {
    return sum_over(count, [&](std::size_t i) { return std::max(sign * gains_[i].real(), 0.0F); });
  };
  missing_share_ = part(-1) / part(1);
  for_each_wave(mesh, [&](const Wave& wave) {
    const double variance = gains_[wave.index].real();
    const double start = at_nyquist(mesh, wave) ? 1 : mode_variance(mesh, spectrum, wave);
    gains_[wave.index] = variance > 0 ? static_cast<float>(std::sqrt(variance / start)) : 0;
  });
}

Field Lognormal::draw(const Random& random) const {
  const Mesh& mesh = gains_.mesh();
  Modes modes = gaussian_modes(mesh, spectrum_, random);
  const Random shortest = random.stream("nyquist");
  for_each_wave(mesh, [&](const Wave& wave) {
    // Left empty, the Nyquist modes would take power from all the others through the exponential.
    if (at_nyquist(mesh, wave)) modes[wave.index] = unit_mode(mesh, wave, shortest);
    modes[wave.index] *= gains_[wave.index].real();
  });
  const Field gaussian = to_field(std::move(modes));
  const auto density = [&](std::size_t i) { return std::exp(gaussian.values[i]); };
  const double mean = sum_over(mesh.size(), density) / static_cast<double>(mesh.size());
  return labelled(field_of(mesh, [&](std::size_t i) { return density(i) / mean - 1; }), spectrum_);
}

}  // namespace cosmoloom::models
