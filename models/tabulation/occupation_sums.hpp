#pragma once

#include "models/tabulation/halo_classes.hpp"

#include <cosmoloom/occupation.hpp>

#include <span>
#include <vector>

namespace cosmoloom::models {

using Tracers = std::span<const Occupation* const>;

/// Mean numbers of galaxies and of their pairs within a halo, as `populate` draws them with Poisson sampling,
/// summed over the halos of each class.
///
/// A sum has `classes.axes()` moments for each class: Σ f, and Σ f (p − p̄) for each property p, where p̄ is
/// the class's mean. `t` and `u` are places in the list of tracers.
class OccupationSums {
 public:
  /// Throws `BadInput` if a tracer depends on a property that the classes lack, or gives no count.
  OccupationSums(const HaloClasses& classes, Tracers tracers);

  std::span<const double> centrals(std::size_t t) const { return moments(3 * t); }
  std::span<const double> satellites(std::size_t t) const { return moments(3 * t + 1); }
  /// Of the hosts' masses, once for each galaxy.
  std::span<const double> host_masses(std::size_t t) const { return moments(3 * t + 2); }
  /// Of pairs of a central of `t` and a satellite of `u`.
  std::span<const double> central_pairs(std::size_t t, std::size_t u) const { return moments(pair(t, u)); }
  /// Of ordered pairs of distinct satellites.
  std::span<const double> satellite_pairs(std::size_t t, std::size_t u) const {
    return moments(pair(t, u) + 1);
  }
  /// Of ⟨N_t⟩ ⟨N_u⟩.
  std::span<const double> products(std::size_t t, std::size_t u) const { return moments(pair(t, u) + 2); }

  /// Σ f over all halos, from one of the above.
  double total(std::span<const double> moments) const;

 private:
  std::size_t pair(std::size_t t, std::size_t u) const { return 3 * (tracers_ + t * tracers_ + u); }
  std::span<const double> moments(std::size_t function) const { return {&sums_[function * size_], size_}; }

  std::size_t tracers_, terms_, size_;
  std::vector<double> sums_;
};

/// What is usually quoted of a sample of galaxies.
struct GalaxyCensus {
  /// Of the tracers at the places `selected`.
  GalaxyCensus(const HaloClasses& classes, const OccupationSums& sums, std::span<const std::size_t> selected);

  double galaxies = 0, satellites = 0, host_mass = 0, bias = 0;  ///< The last two are sums over the galaxies

  /// Sets `satellite_fraction`, `log_mean_halo_mass` and `linear_bias`.
  void describe(Record& extras) const;
};

/// ⟨N|M⟩ as [tracer][mass]. Properties are averaged over the halos of nearly that mass in `classes`, which
/// must not be divided by them, and may have no class if the tracers depend on mass alone.
std::vector<MeanOccupation> occupation_at(std::span<const double> masses, const HaloClasses& classes,
                                          Tracers tracers);

/// One for each tracer that needs halos lighter than the classes have.
std::vector<std::string> missing_halos_warnings(const HaloClasses& classes, Tracers tracers);

}  // namespace cosmoloom::models
