#pragma once

#include "models/occupation/plan.hpp"

#include <cosmoloom/occupation.hpp>

#include <optional>
#include <span>
#include <string>
#include <vector>

// The galaxies that an occupation would put in halos too light for the catalogue. A node asks
// `reported_point()` first, and so pays nothing for this at the points that a sampler visits.

namespace cosmoloom::models {

/// The catalogue's own mass function where it ends: dN/dlnM = `per_log_mass` (M / `mass`)^-`slope`.
struct LightEnd {
  double mass = 0;          ///< Msun/h, below which halos are absent
  double per_log_mass = 0;  ///< In the whole catalogue; 0 if it has too few halos to tell
  double slope = 0;
};

/// Halos count by their `multiplicity`. A few strays below the bulk, and masses that are whole numbers of
/// particles, do not mislead it.
LightEnd light_end_of(const Hosts& hosts);

/// The median among the lightest halos of each of the properties that an occupation depends on.
std::vector<double> light_end_properties(std::span<const PropertyPointer> properties);

/// The expected number of galaxies in the absent halos, down to a hundredth of `end.mass`. It evaluates the
/// occupation at 100 masses, which a sharp cut needs, and at none if the light end is empty.
double missing_galaxies(const LightEnd& end, const Occupation& occupation,
                        std::span<const double> typical_properties);

/// Of all the galaxies. Observed number densities are seldom known better.
inline constexpr double tolerated_missing_fraction = 0.02;

/// Empty unless more than that is missing. `galaxies` is the number in the halos that are there.
std::optional<std::string> missing_halos_warning(const LightEnd& end, const Occupation& occupation,
                                                 std::span<const double> typical_properties, double galaxies);

}  // namespace cosmoloom::models
