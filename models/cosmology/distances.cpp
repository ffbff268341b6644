#include "models/cosmology/distances.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/constants.hpp"

#include <cosmoloom/error.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

constexpr double efolds_per_step = 1.0 / 128, last_scattering = 1100;

/// The cubic that rises from 0 at t = 0 to 1 at t = 1, with these slopes there.
struct UnitCubic {
  double start, end;

  double operator()(double t) const {
    return t * (start + t * (3 - 2 * start - end + t * (start + end - 2)));
  }
  double slope(double t) const { return start + t * (2 * (3 - 2 * start - end) + 3 * t * (start + end - 2)); }
};

}  // namespace

Distances Distances::up_to_redshift(const Cosmology& cosmology, double redshift) {
  if (!(redshift <= last_scattering))
    throw BadInput("a redshift of {:.6g} is beyond the last scattering; is it a velocity cz in km/s?",
                   redshift);
  return {cosmology, redshift, 0};
}

Distances Distances::up_to_distance(const Cosmology& cosmology, double distance) {
  return {cosmology, 0, distance};
}

Distances::Distances(const Cosmology& cosmology, double redshift, double distance) {
  const Background background(cosmology);
  const auto per_step = [&](double steps) {
    return efolds_per_step * speed_of_light /
           background.velocity_per_length(std::expm1(steps * efolds_per_step));
  };
  distances_ = {0};
  slopes_ = {per_step(0)};
  for (double steps = 0, reached = 0; reached <= redshift || distances_.back() <= distance;) {
    if (reached > last_scattering) {
      throw BadInput(
          "an object is {:.6g} Mpc/h from the observer, beyond the last scattering; is that kpc/h?",
          distance);
    }
    const double middle = per_step(steps + 0.5), end = per_step(++steps);
    distances_.push_back(distances_.back() + (slopes_.back() + 4 * middle + end) / 6);  // Simpson's rule
    slopes_.push_back(end);
    reached = std::expm1(steps * efolds_per_step);
  }
}

double Distances::distance(double redshift) const {
  const double steps = std::log1p(redshift) / efolds_per_step;
  const auto i = static_cast<std::size_t>(std::clamp(steps, 0.0, static_cast<double>(distances_.size() - 2)));
  const double rise = distances_[i + 1] - distances_[i];
  return distances_[i] +
         rise * UnitCubic{slopes_[i] / rise, slopes_[i + 1] / rise}(steps - static_cast<double>(i));
}

std::size_t Distances::step_of(double distance) const {
  return static_cast<std::size_t>(std::upper_bound(distances_.begin() + 1, distances_.end() - 1, distance) -
                                  distances_.begin() - 1);
}

double Distances::redshift(double distance) const {
  const std::size_t i = step_of(distance);
  const double rise = distances_[i + 1] - distances_[i];
  const UnitCubic inverse{rise / slopes_[i], rise / slopes_[i + 1]};
  return std::expm1(efolds_per_step * (static_cast<double>(i) + inverse((distance - distances_[i]) / rise)));
}

double Distances::length_per_velocity(double distance) const {
  const std::size_t i = step_of(distance);
  const double rise = distances_[i + 1] - distances_[i];
  const UnitCubic inverse{rise / slopes_[i], rise / slopes_[i + 1]};
  return rise / (inverse.slope((distance - distances_[i]) / rise) * efolds_per_step * speed_of_light);
}

}  // namespace cosmoloom::models
