#include "models/fields/power_by_region.hpp"

#include <algorithm>

#include "models/inference/long_modes.hpp"

namespace cosmoloom::models {
namespace {

using Amplitude = std::complex<double>;

/// Whether a spectrum uses the mode: it is neither the mean, nor at or beyond the Nyquist frequency.
bool is_measured(const Mesh& mesh, const WaveTurns& n) {
  const auto below = [&](std::size_t axis) { return std::cmp_less(2 * std::abs(n[axis]), mesh.shape[axis]); };
  return below(0) && below(1) && below(2) && (n[0] != 0 || n[1] != 0 || n[2] != 0);
}

Amplitude amplitude_at(const Modes& modes, const WaveTurns& n) {
  const std::array<std::size_t, 3>& shape = modes.mesh().shape;
  const int sign = n[2] < 0 ? -1 : 1;
  const auto place = [&](std::size_t axis) {
    return sign * n[axis] + (sign * n[axis] < 0 ? shape[axis] : 0);
  };
  const Amplitude stored = modes[(place(0) * shape[1] + place(1)) * (shape[2] / 2 + 1) + place(2)];
  return {stored.real(), sign * stored.imag()};
}

/// p q*, without the checks for infinities that make the product of complex numbers slow.
Amplitude times_conjugate(Amplitude p, Amplitude q) {
  return {p.real() * q.real() + p.imag() * q.imag(), p.imag() * q.real() - p.real() * q.imag()};
}

/// Sums over the pairs of modes that differ by one wavevector, binned by their mean.
struct ModePairs {
  std::vector<double> count;        ///< [bin]
  std::vector<double> legendre;     ///< [multipole][bin]
  std::vector<Amplitude> products;  ///< Likewise, with a b* as a factor
};

ModePairs sum_mode_pairs(const Modes& a, const Modes& b, const PowerBins& bins, const WaveTurns& q) {
  const Mesh& mesh = a.mesh();
  const std::size_t count = bins.edges.size() - 1, size = bins.multipoles.size() * count;
  const std::vector<double> edges = squared_edges(bins);
  ModePairs sums{std::vector<double>(count), std::vector<double>(size), std::vector<Amplitude>(size)};
  std::array<double, 3> unit{}, k{};
  WaveTurns reach{}, n{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    unit[axis] = 2 * std::numbers::pi / mesh.box[axis];
    reach[axis] = static_cast<int>(bins.edges.back() / unit[axis]) + std::abs(q[axis]) / 2 + 1;
  }
  for (n[0] = -reach[0]; n[0] <= reach[0]; ++n[0]) {
    for (n[1] = -reach[1]; n[1] <= reach[1]; ++n[1]) {
      // Only means with kz ≥ 0 are visited, and each stands for its opposite too.
      std::size_t edges_below = 0;
      for (n[2] = (q[2] + 1) >> 1; n[2] <= reach[2]; ++n[2]) {
        for (std::size_t axis = 0; axis < 3; ++axis) k[axis] = unit[axis] * (n[axis] - q[axis] / 2.0);
        const double k2 = k[0] * k[0] + k[1] * k[1] + k[2] * k[2];
        if (k2 >= edges.back()) break;
        while (k2 >= edges[edges_below]) ++edges_below;
        const WaveTurns m{n[0] - q[0], n[1] - q[1], n[2] - q[2]};
        if (edges_below == 0 || k2 == 0 || !is_measured(mesh, n) || !is_measured(mesh, m)) continue;
        Amplitude product = times_conjugate(amplitude_at(a, n), amplitude_at(b, m));
        if (&a != &b) product = (product + times_conjugate(amplitude_at(b, n), amplitude_at(a, m))) / 2.0;
        const double twins = 2 * n[2] == q[2] ? 1 : 2;
        const std::size_t bin = edges_below - 1;
        sums.count[bin] += twins;
        for_each_legendre(bins, k[index_of(bins.los)] / std::sqrt(k2), [&](std::size_t i, double legendre) {
          sums.legendre[i * count + bin] += twins * legendre;
          sums.products[i * count + bin] += twins * legendre * product;
        });
      }
    }
  }
  return sums;
}

}  // namespace

std::vector<double> power_by_region(const Modes& a, const Modes& b, const PowerBins& bins,
                                    std::span<const double> values, const SubtractedNoise& noise,
                                    std::size_t per_side) {
  const Mesh& mesh = a.mesh();
  const RegionGrid grid{mesh.box, per_side};
  const std::vector<WaveTurns> waves = resolved_waves(grid);
  const std::size_t count = bins.edges.size() - 1, size = values.size();
  const std::vector<double> modes = power_summary(mesh, bins, false).extras.numbers("modes");

  std::vector<Amplitude> amplitudes(waves.size() * size);
  parallel_for(waves.size(), [&](std::size_t w) {
    const ModePairs pairs = sum_mode_pairs(a, b, bins, waves[w]);
    const auto contrast = [&](const Modes& of) {
      return is_measured(mesh, waves[w]) ? amplitude_at(of, waves[w]) : 0.0;
    };
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t bin = i % count;
      if (modes[bin] == 0 || pairs.count[bin] == 0) continue;
      Amplitude sum = mesh.box.volume() * pairs.products[i];
      if (!noise.power.empty())
        sum -= noise.power[bin] * pairs.legendre[i] * contrast(*noise.squared_weights);
      // The root gives the variance of the bin's own modes, whose number differs a little from the pairs'.
      // The last term is that of the mean densities, by which the contrasts were divided.
      amplitudes[w * size + i] = static_cast<double>(2 * bins.multipoles[i / count] + 1) * sum /
                                     std::sqrt(modes[bin] * pairs.count[bin]) -
                                 values[i] * (contrast(a) + contrast(b));
    }
  });

  std::vector<double> rows(grid.size() * size);
  parallel_for(grid.size(), [&](std::size_t region) {
    const std::array place{region / per_side / per_side, region / per_side % per_side, region % per_side};
    const std::span row(&rows[region * size], size);
    std::ranges::copy(values, row.begin());
    for (std::size_t w = 0; w < waves.size(); ++w) {
      double steps = 0;
      for (std::size_t axis = 0; axis < 3; ++axis)
        steps += waves[w][axis] * (static_cast<double>(place[axis]) + 0.5);
      const Amplitude back = std::polar(2.0, -2 * std::numbers::pi * steps / static_cast<double>(per_side));
      for (std::size_t i = 0; i < size; ++i) row[i] += times_conjugate(amplitudes[w * size + i], back).real();
    }
    for (double& value : row) value /= static_cast<double>(grid.size());
  });
  return rows;
}

}  // namespace cosmoloom::models
