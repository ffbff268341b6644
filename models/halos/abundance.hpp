#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/linear_spectrum.hpp>

#include <vector>

namespace cosmoloom::models {

constexpr double heaviest_mock_halo = 1e16;  ///< Msun/h

/// The mass function and bias, whose integrals cost more than a small box and are the same for every seed.
struct HaloAbundance {
  static constexpr int bins_per_decade = 50;

  /// The edges of bins are fixed, so that a lower mass limit leaves the heavier bins as they were.
  struct Bin {
    int number;        ///< log10 of the lower edge, times `bins_per_decade`
    double log_ratio;  ///< Of the mass function at the upper edge to that at the lower
    double density;    ///< (h/Mpc)³
    double lagrangian_bias;
    double patch_radius;   ///< Of the Lagrangian patch that collapses into such a halo, Mpc/h
    double sigma;          ///< The linear rms in such patches
    double concentration;  ///< The median

    /// The mass below which lies `fraction` of the bin's halos, taking the mass function as a power law.
    double mass(double fraction) const;
  };

  LinearSpectrum spectrum;
  Cosmology cosmology;
  double min_mass;
  MassDefinition definition;
  double overdensity;       ///< Over the mean density of matter
  double patch_per_radius;  ///< The radius of a halo's patch over its own
  std::vector<Bin> bins;    ///< The heaviest first
};

HaloAbundance halo_abundance(const LinearSpectrum& spectrum, const Cosmology& cosmology, double min_mass,
                             MassDefinition definition = MassDefinition::m200m);

}  // namespace cosmoloom::models
