#include "models/fields/power.hpp"

#include <algorithm>

namespace cosmoloom::models {
namespace {

void require_resolved(const PowerBins& bins, const Mesh& mesh) {
  const double nyquist = std::numbers::pi / widest_spacing(mesh);
  if (bins.edges.back() <= nyquist * (1 + 1e-9)) return;
  throw BadInput(
      "k reaches {:.6g} h/Mpc, beyond the mesh's Nyquist frequency ({:.6g} h/Mpc); that needs a mesh of {} "
      "points or more",
      bins.edges.back(), nyquist,
      std::ceil(bins.edges.back() * std::ranges::max(mesh.box.sides) / std::numbers::pi));
}

/// [1 + multipole][bin]: the number of modes, then the sums of `power` L_ℓ. Both k and -k count.
std::vector<double> sum_in_bins(const Mesh& mesh, const PowerBins& bins,
                                FunctionRef<double(const Wave&)> power) {
  require_resolved(bins, mesh);
  const std::size_t count = bins.edges.size() - 1, size = (1 + bins.multipoles.size()) * count;
  const std::vector<double> edges = squared_edges(bins);
  const auto planes = static_cast<std::int64_t>(mesh.shape[0]);
  std::vector<std::vector<double>> by_plane(mesh.shape[0], std::vector<double>(size));
  for_each_wave(mesh, [&](const Wave& wave) {
    const double k2 = wave.k_squared();
    if (k2 >= edges.back() || k2 < edges.front() || k2 == 0 || at_nyquist(mesh, wave)) return;
    const std::size_t bin = std::ranges::upper_bound(edges, k2) - edges.begin() - 1;
    std::vector<double>& sums = by_plane[wave.n[0] < 0 ? wave.n[0] + planes : wave.n[0]];
    const double twins = wave.n[2] == 0 ? 1 : 2, value = twins * power(wave);
    const double mu = wave.k[index_of(bins.los)] / std::sqrt(k2);
    sums[bin] += twins;
    for_each_legendre(
        bins, mu, [&](std::size_t i, double legendre) { sums[(1 + i) * count + bin] += value * legendre; });
  });
  std::vector<double> total(size);
  for (const std::vector<double>& sums : by_plane) {
    for (std::size_t i = 0; i < size; ++i) total[i] += sums[i];
  }
  return total;
}

}  // namespace

void check(const PowerBins& bins) {
  if (bins.edges.size() < 2) throw BadInput("k gives the edges of the bins, so it needs two values or more");
  std::int64_t last = -1;
  for (const std::int64_t order : bins.multipoles) {
    if (order % 2 != 0) throw BadInput("the multipoles must be even, but one is {}", order);
    if (order <= last) throw BadInput("the multipoles must rise, but {} follows {}", order, last);
    last = order;
  }
}

std::vector<double> squared_edges(const PowerBins& bins) {
  std::vector<double> squares;
  for (const double edge : bins.edges) squares.push_back(edge * edge * (1 - 1e-12));
  return squares;
}

std::vector<double> multipoles_of(const Mesh& mesh, const PowerBins& bins,
                                  FunctionRef<double(const Wave&)> power) {
  const std::vector<double> sums = sum_in_bins(mesh, bins, power);
  const std::size_t count = bins.edges.size() - 1;
  std::vector<double> values(sums.size() - count);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double modes = sums[i % count];
    values[i] = modes == 0
                    ? std::nan("")
                    : static_cast<double>(2 * bins.multipoles[i / count] + 1) * sums[count + i] / modes;
  }
  return values;
}

Summary power_summary(const Mesh& mesh, const PowerBins& bins, bool cross) {
  const std::vector<double> sums =
      sum_in_bins(mesh, {bins.edges}, [](const Wave& wave) { return std::sqrt(wave.k_squared()); });
  const std::size_t count = bins.edges.size() - 1;
  std::vector<double> centres, modes, mean_k;
  for (std::size_t bin = 0; bin < count; ++bin) {
    centres.push_back((bins.edges[bin] + bins.edges[bin + 1]) / 2);
    modes.push_back(sums[bin]);
    mean_k.push_back(sums[count + bin] / sums[bin]);
  }
  Summary summary{.statistic = cross ? "power_spectrum (cross)" : "power_spectrum",
                  .volume = mesh.box.volume()};
  summary.axes = {{.name = "ell", .values = {bins.multipoles.begin(), bins.multipoles.end()}},
                  {.name = "k", .unit = "h/Mpc", .values = centres, .edges = bins.edges}};
  if (std::ranges::count(modes, 0) > 0) {
    for (std::size_t i = 0; i < count * bins.multipoles.size(); ++i)
      summary.mask.push_back(modes[i % count] > 0);
  }
  summary.extras.set("modes", modes).set("mean_k", mean_k);
  return summary;
}

}  // namespace cosmoloom::models
