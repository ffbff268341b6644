#pragma once

#include <cosmoloom/regions.hpp>

#include <array>
#include <span>
#include <vector>

namespace cosmoloom::models {

/// The periods of a wave along each side of a box.
using WaveTurns = std::array<int, 3>;

/// The regions that `LongModes` needs for this many samples.
RegionGrid regions_for_samples(const Box& box, std::size_t samples);
/// The most samples that a grid is fine enough for.
std::size_t samples_of_regions(const RegionGrid& grid);
/// One of each ±k among the waves that `LongModes` reads for that many.
std::vector<WaveTurns> resolved_waves(const RegionGrid& grid);

/// Turns what the regions of a periodic box add to a statistic into independent samples of the statistic's
/// scatter between such boxes.
///
/// That scatter is the power of the regions' contributions at wavenumber 0. The plain scatter between regions
/// misses the correlation across their faces, so the power is taken from the longest waves instead. Those
/// also respond to the waves of density, and of the tides that go with them, which a periodic box lacks at
/// wavenumber 0; that response is fitted and set apart.
class LongModes {
 public:
  /// `density` has the number of halos or particles in each region. Takes the longest waves that give at
  /// least `samples` samples, or all that the grid resolves.
  LongModes(const RegionGrid& grid, std::span<const double> density, std::size_t samples);

  /// The number of samples.
  std::size_t size() const { return samples_; }
  /// Of the shortest wave, in Mpc/h.
  double wavelength() const { return wavelength_; }

  /// From contributions [region][value] to deviations D [sample][value], such that DᵀD estimates the
  /// covariance.
  std::vector<double> deviations(std::span<const double> by_region) const;
  /// Likewise for the response that was set apart: the further covariance of a volume that is not periodic.
  std::vector<double> responses(std::span<const double> by_region) const;

 private:
  std::size_t regions_, samples_ = 0;
  double wavelength_ = 0;
  std::vector<double> to_deviations_, to_responses_;  // [row][region]
};

}  // namespace cosmoloom::models
