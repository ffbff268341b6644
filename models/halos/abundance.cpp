#include "models/halos/abundance.hpp"

#include "models/cosmology/variance.hpp"
#include "models/halos/mass_function.hpp"
#include "models/halos/structure.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

double mass_at(double bin) { return std::pow(10, bin / HaloAbundance::bins_per_decade); }

int bin_of(double mass) { return static_cast<int>(std::log10(mass) * HaloAbundance::bins_per_decade + 1e-9); }

}  // namespace

double HaloAbundance::Bin::mass(double fraction) const {
  return mass_at(number + std::log1p(fraction * std::expm1(log_ratio)) / log_ratio);
}

HaloAbundance halo_abundance(const LinearSpectrum& spectrum, const Cosmology& cosmology, double min_mass,
                             MassDefinition definition) {
  const int lowest = bin_of(min_mass);
  std::vector<double> at_edges(std::max(bin_of(heaviest_mock_halo) - lowest, 0) + 1);
  parallel_for(at_edges.size(), [&](std::size_t i) {
    at_edges[i] =
        halo_mass_function(spectrum, cosmology, mass_at(lowest + static_cast<double>(i)), definition);
  });
  at_edges.erase(std::ranges::find(at_edges, 0), at_edges.end());

  const double overdensity = mean_overdensity(definition, cosmology, spectrum.redshift);
  // M200m / M for a typical NFW profile. A halo has one patch and one bias, however its mass is defined.
  const double collapsed_per_mass = std::pow(overdensity / 200, 0.27);
  std::vector<HaloAbundance::Bin> bins(std::max<std::size_t>(at_edges.size(), 1) - 1);
  parallel_for(bins.size(), [&](std::size_t i) {
    const int number = lowest + static_cast<int>(i);
    const double mass = mass_at(number + 0.5), log_ratio = std::log(at_edges[i + 1] / at_edges[i]);
    const double patch_radius = lagrangian_radius(mass * collapsed_per_mass, cosmology);
    const double sigma = rms_in_spheres(spectrum, patch_radius);
    bins[i] = {.number = number,
               .log_ratio = log_ratio,
               .density = (at_edges[i + 1] - at_edges[i]) / log_ratio * std::numbers::ln10 /
                          HaloAbundance::bins_per_decade,
               .lagrangian_bias = halo_bias(sigma) - 1,
               .patch_radius = patch_radius,
               .sigma = sigma,
               .concentration = halo_concentration(mass, definition, cosmology, spectrum.redshift)};
  });
  std::ranges::reverse(bins);
  return {spectrum,       cosmology,   min_mass,
          definition,     overdensity, std::cbrt(overdensity * collapsed_per_mass),
          std::move(bins)};
}

}  // namespace cosmoloom::models
