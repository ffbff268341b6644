#pragma once

#include <cosmoloom/cosmology.hpp>

#include <vector>

namespace cosmoloom::models {

/// Comoving distance against redshift, both ways, for many objects: a table that is right to 1e-6 Mpc/h. Its
/// values do not depend on how far it reaches.
class Distances {
 public:
  /// These throw `BadInput` beyond the last scattering, which means a wrong unit.
  static Distances up_to_redshift(const Cosmology& cosmology, double redshift);
  static Distances up_to_distance(const Cosmology& cosmology, double distance);

  double distance(double redshift) const;
  double redshift(double distance) const;
  /// (1 + z) / H(z) at this distance, in Mpc/h per km/s.
  double length_per_velocity(double distance) const;

 private:
  Distances(const Cosmology& cosmology, double redshift, double distance);
  std::size_t step_of(double distance) const;

  // At even steps in ln(1 + z): the distance, and its derivative.
  std::vector<double> distances_, slopes_;
};

}  // namespace cosmoloom::models
