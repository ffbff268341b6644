#pragma once

#include <cosmoloom/field.hpp>
#include <cosmoloom/linear_spectrum.hpp>
#include <cosmoloom/parallel.hpp>
#include <cosmoloom/random.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>
#include <utility>

// Transforms run on the one pool and give the same bits on any number of threads.

namespace cosmoloom {

/// The Fourier coefficients c(k) of a real field f(x) = Σ c(k) exp(i k·x), so that P(k) = V ⟨|c|²⟩. Only
/// those with kz ≥ 0 are kept; the others are their conjugates.
class Modes {
 public:
  /// Not initialised. Throws `BadInput` if they would not fit in memory.
  explicit Modes(const Mesh& mesh);

  const Mesh& mesh() const { return mesh_; }
  std::complex<float>& operator[](std::size_t index) { return items_[index]; }
  const std::complex<float>& operator[](std::size_t index) const { return items_[index]; }

 private:
  Mesh mesh_;
  Buffer<std::complex<float>> items_;
};

/// One of the modes of a mesh.
struct Wave {
  std::size_t index;              ///< Its place in `Modes`
  std::array<std::int64_t, 3> n;  ///< Periods across the box; positive at the Nyquist frequency
  std::array<double, 3> k;        ///< h/Mpc

  double k_squared() const { return k[0] * k[0] + k[1] * k[1] + k[2] * k[2]; }
};

/// Calls `visit(wave)` for each mode that `Modes` keeps. Planes of equal `n[0]` run side by side, and the
/// modes of a plane in order.
template <class Visit>
void for_each_wave(const Mesh& mesh, const Visit& visit) {
  const auto turn_to = [&](Wave& wave, std::size_t axis, std::size_t i) {
    wave.n[axis] = static_cast<std::int64_t>(2 * i <= mesh.shape[axis] ? i : i - mesh.shape[axis]);
    wave.k[axis] = 2 * std::numbers::pi / mesh.box[axis] * static_cast<double>(wave.n[axis]);
  };
  const std::size_t row = mesh.shape[2] / 2 + 1;
  parallel_for(mesh.shape[0], [&](std::size_t i) {
    Wave wave{i * mesh.shape[1] * row, {}, {}};
    turn_to(wave, 0, i);
    for (std::size_t j = 0; j < mesh.shape[1]; ++j) {
      turn_to(wave, 1, j);
      for (std::size_t l = 0; l < row; ++l, ++wave.index) {
        turn_to(wave, 2, l);
        visit(std::as_const(wave));
      }
    }
  });
}

Modes to_modes(const Field& field);

/// Works in place: the field takes over the memory of the modes.
Field to_field(Modes modes);

/// New modes, each multiplied by `factor(wave)`, which is a `float` or a `std::complex<float>`.
template <class Factor>
Modes filtered(const Modes& modes, const Factor& factor) {
  Modes result(modes.mesh());
  for_each_wave(modes.mesh(),
                [&](const Wave& wave) { result[wave.index] = modes[wave.index] * factor(wave); });
  return result;
}

/// A Gaussian random field with this spectrum. Each mode's draw is keyed by its `Wave::n`, so one stream
/// gives the same phases on any mesh and for any spectrum. The mean and the modes at the Nyquist frequency
/// are zero. Throws `BadInput` if the spectrum does not cover the mesh.
Modes gaussian_modes(const Mesh& mesh, const LinearSpectrum& spectrum, const Random& random);

}  // namespace cosmoloom
