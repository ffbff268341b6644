#include "models/occupation/draws.hpp"

#include <gsl/gsl_cdf.h>

#include <cmath>

namespace cosmoloom::models {
namespace {

/// The NFW table is even in the root of the mass, in which the radius starts as a straight line. It ends at a
/// root of 4, beyond `max_concentration`.
constexpr double steps_per_root_mass = 1024;

}  // namespace

const Deviates& Deviates::tables() {
  static const Deviates deviates;
  return deviates;
}

Deviates::Deviates() {
  for (std::size_t step = tail; step <= steps - tail; ++step) {
    normal_[step] = static_cast<float>(exact_normal(step * per_step));
  }
  for (std::size_t step = 1; step <= steps; ++step) {
    const double mass = std::pow(static_cast<double>(step) / steps_per_root_mass, 2);
    nfw_[step] = static_cast<float>(inverse_nfw_mass(mass));
  }
}

double Deviates::exact_normal(std::uint64_t bits) {
  return gsl_cdf_ugaussian_Pinv((static_cast<double>(bits) + 0.5) / (normal_mask + 1));
}

double Deviates::nfw_radius(double mass) const {
  const double place = std::sqrt(mass) * steps_per_root_mass;
  const auto step = static_cast<int>(place);
  return nfw_[step] + (place - step) * (nfw_[step + 1] - nfw_[step]);
}

}  // namespace cosmoloom::models
