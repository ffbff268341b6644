#include "models/cosmology/correlation.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

// Filon's method: k P(k) is taken as straight between close knots and integrated exactly against sin(k r).
// Two integrations by parts leave a sum over the knots, and terms at the last one. Those are the ringing of a
// sharp cut, and leaving them out is the same as letting the spectrum fade away slowly.

namespace cosmoloom::models {
namespace {

constexpr double knots_per_decade = 1000;

/// Beyond this k r, what a smooth spectrum adds cancels out.
constexpr double last_phase = 2000;

struct Knot {
  double k;
  double bend;  ///< The slope of k P before the knot, less the slope after it
};

std::vector<Knot> knots_of(const LinearSpectrum& spectrum) {
  const double step = std::numbers::ln10 / knots_per_decade;
  // A chord misses a curve by a twelfth of its second difference on average, so that much is taken off.
  const auto height = [&](double k) {
    const auto curve = [&](double at) { return at * spectrum(at); };
    return curve(k) - (curve(k * (1 + step)) - 2 * curve(k) + curve(k * (1 - step))) / 12;
  };
  const double first = std::max(spectrum.k().front() / (1 - step), 1e-5),
               last = spectrum.k().back() / (1 + step);
  const auto count = static_cast<int>(std::log(last / first) / step);
  std::vector<Knot> knots;
  double k = first, value = height(first), slope = value / first;
  for (int i = 1; i <= count; ++i) {
    const double next_k = first * std::exp(i * step);
    const double next_value = height(next_k), next_slope = (next_value - value) / (next_k - k);
    knots.push_back({k, slope - next_slope});
    k = next_k, value = next_value, slope = next_slope;
  }
  return knots;
}

}  // namespace

std::vector<double> correlation_function(const LinearSpectrum& spectrum, std::span<const double> radii) {
  if (radii.empty()) return {};
  for (const double r : radii) {
    if (!(r > 0) || !std::isfinite(r)) throw BadInput("xi(r) needs a positive r, but one is {} Mpc/h", r);
  }
  const double smallest = *std::ranges::min_element(radii);
  spectrum.require_range(0.002, std::max(10 / smallest, 0.5), fmt::format("xi(r = {:.3g} Mpc/h)", smallest));
  const std::vector<Knot> knots = knots_of(spectrum);
  std::vector<double> xi(radii.size());
  parallel_for(radii.size(), [&](std::size_t i) {
    const double r = radii[i];
    double sum = 0;
    for (const Knot& knot : knots) {
      if (knot.k * r > last_phase) break;
      sum += knot.bend * std::sin(knot.k * r);
    }
    xi[i] = sum / (2 * std::numbers::pi * std::numbers::pi * r * r * r);
  });
  return xi;
}

}  // namespace cosmoloom::models
