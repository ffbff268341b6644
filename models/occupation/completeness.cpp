#include "models/occupation/completeness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// The number of halos between two masses.
class HaloCounts {
 public:
  explicit HaloCounts(const Hosts& hosts) : masses_(hosts.masses), below_(masses_.size() + 1, 1.0) {
    if (hosts.halos.has("multiplicity"))
      std::ranges::copy(property_of(hosts, Owner::halo, "multiplicity", 0).values, below_.begin());
    std::exclusive_scan(below_.begin(), below_.end(), below_.begin(), 0.0);
  }

  std::size_t rows(double low, double high) const { return place(high) - place(low); }
  double count(double low, double high) const { return below_[place(high)] - below_[place(low)]; }

  /// Halfway between the masses on either side, so that a bin holds whole numbers of particles.
  double boundary_near(double mass) const {
    const std::size_t above = place(mass);
    return above == masses_.size() ? mass : (masses_[above - 1] + masses_[above]) / 2;
  }

 private:
  std::size_t place(double mass) const { return std::ranges::lower_bound(masses_, mass) - masses_.begin(); }

  std::span<const double> masses_;
  std::vector<double> below_;
};

/// The lowest mass at which halos are at least half as dense in ln M as they ever get.
double start_of_bulk(const Hosts& hosts, const HaloCounts& counts) {
  const auto density = [&](const Hosts::Run& run) { return counts.count(run.lightest, 1.1 * run.lightest); };
  const double most = density(*std::ranges::max_element(hosts.runs, {}, density));
  return std::ranges::find_if(hosts.runs, [&](const Hosts::Run& run) { return density(run) >= most / 2; })
      ->lightest;
}

constexpr double absent_step = 0.02 * std::numbers::ln10;

/// In steps of ln M, downward from the end of the catalogue.
std::array<double, 100> missing_by_mass(const LightEnd& end, const Occupation& occupation,
                                        std::span<const double> properties) {
  std::array<double, 100> missing{};
  for (std::size_t i = 0; i < missing.size() && end.per_log_mass > 0; ++i) {
    const double depth = (static_cast<double>(i) + 0.5) * absent_step;
    const Host host{end.mass * std::exp(-depth), properties};
    const double central = std::min(occupation.centrals(host), 1.0);
    double satellites = occupation.satellites(host, {});
    if (occupation.conformity)
      satellites = std::lerp(satellites, occupation.satellites(host, occupation.tracer), central);
    // A plugin's fit need not hold so far from any halo that it was given.
    if (!std::isfinite(central + satellites) || central < 0 || satellites < 0) break;
    missing[i] = (central + satellites) * end.per_log_mass * std::exp(end.slope * depth) * absent_step;
  }
  return missing;
}

}  // namespace

LightEnd light_end_of(const Hosts& hosts) {
  constexpr std::size_t fewest = 30, enough_for_slope = 200;
  constexpr double usual_slope = 0.9;  // Of cold dark matter, well below the mass of clusters
  const std::span<const double> masses = hosts.masses;
  if (masses.size() < fewest) return {};
  const HaloCounts counts(hosts);
  const double first = start_of_bulk(hosts, counts);
  const auto second = std::ranges::upper_bound(masses, first);
  if (second == masses.end() || *second > 1.5 * first) return {};

  // Two bins of about a factor of 1.7, the first of which begins half a particle below its lightest halo.
  const double low = first - (*second - first) / 2, middle = counts.boundary_near(1.7 * first),
               high = middle * middle / low < masses.back() ? counts.boundary_near(middle * middle / low)
                                                            : middle;
  const double lower = counts.count(low, middle), upper = counts.count(middle, high);
  if (counts.rows(low, middle) < fewest || lower == 0) return {};
  double slope = usual_slope;
  if (counts.rows(middle, high) >= enough_for_slope && upper > 0) {
    const double fall = lower / std::log(middle / low) / (upper / std::log(high / middle));
    slope = std::clamp(2 * std::log(fall) / std::log(high / low), 0.5, 2.5);
  }
  const double at_low = lower * slope / (1 - std::pow(middle / low, -slope));
  // The halos below the bulk fill up the mass function from there downward.
  const double growth = 1 + counts.count(0, low) * slope / at_low;
  return {.mass = low * std::pow(growth, -1 / slope), .per_log_mass = at_low * growth, .slope = slope};
}

std::vector<double> light_end_properties(std::span<const PropertyPointer> properties) {
  std::vector<double> medians;
  for (const PropertyPointer& property : properties) {
    const std::size_t count = std::min<std::size_t>(property->values.size(), 1001);
    std::vector<double> lightest(property->values.begin(), property->values.begin() + count);
    std::ranges::sort(lightest);
    medians.push_back(count == 0 ? 0 : lightest[count / 2]);
  }
  return medians;
}

double missing_galaxies(const LightEnd& end, const Occupation& occupation,
                        std::span<const double> typical_properties) {
  const auto missing = missing_by_mass(end, occupation, typical_properties);
  return std::accumulate(missing.begin(), missing.end(), 0.0);
}

std::optional<std::string> missing_halos_warning(const LightEnd& end, const Occupation& occupation,
                                                 std::span<const double> typical_properties,
                                                 double galaxies) {
  const auto by_mass = missing_by_mass(end, occupation, typical_properties);
  const double missing = std::accumulate(by_mass.begin(), by_mass.end(), 0.0), all = galaxies + missing;
  if (missing < 1 || missing <= tolerated_missing_fraction * all) return {};

  std::size_t needed = by_mass.size();
  for (double lost = 0; needed > 0 && lost + by_mass[needed - 1] < tolerated_missing_fraction / 2 * all;)
    lost += by_mass[--needed];
  const std::string reach =
      needed == by_mass.size() ? "to far lower masses"
                               : fmt::format("down to {:.1e} Msun/h",
                                             end.mass * std::exp(-static_cast<double>(needed) * absent_step));
  return fmt::format(
      R"({} of the "{}" galaxies are missing, since they belong in halos lighter than the catalogue has (it ends at {:.1e} Msun/h); use halos that go {}, from a lower "min_mass" or a simulation of finer resolution)",
      missing > 0.9 * all ? "over 90%" : fmt::format("about {:.0f}%", 100 * missing / all), occupation.tracer,
      end.mass, reach);
}

}  // namespace cosmoloom::models
