#include "models/cosmology/background.hpp"

#include "models/cosmology/constants.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/cosmology/quadrature.hpp"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <array>
#include <cmath>
#include <memory>
#include <new>
#include <numbers>

namespace cosmoloom::models {
namespace {

constexpr double photons_per_kelvin4 = 4.48162687719e-7;  // Ω h² of a black body at 1 K
constexpr double electronvolts_per_kelvin = 8.617333262e-5;
/// Of the massive neutrino, over the photons'. CLASS's value, which gives Ω h² = m / 93.14 eV.
constexpr double neutrino_temperature = 0.71611;

double scale_factor(double z) {
  if (!(z > -1) || !std::isfinite(z))
    throw BadInput("the redshift is {}, but must be finite and above -1", z);
  return 1 / (1 + z);
}

}  // namespace

Background::Background(const Cosmology& cosmology) : cosmology_(cosmology), cold_matter_(cosmology.Omega_m) {
  if (cosmology.N_eff) {
    const double h = needed(cosmology.h, "h", "the density of radiation"), T = cmb_temperature(cosmology);
    const double photons = photons_per_kelvin4 * std::pow(T, 4) / (h * h);
    const double per_species = 7.0 / 8 * std::pow(4.0 / 11, 4.0 / 3) * photons;
    radiation_ = photons + *cosmology.N_eff * per_species;
    if (cosmology.m_nu > 0) {
      neutrino_if_massless_ = 7.0 / 8 * std::pow(neutrino_temperature, 4) * photons;
      neutrino_mass_ = cosmology.m_nu / (electronvolts_per_kelvin * neutrino_temperature * T);
      radiation_ -= neutrino_if_massless_;
      cold_matter_ -= massive_neutrino(1);
      if (*cosmology.N_eff < 1) {
        throw BadInput("N_eff is {}, but it counts the massive neutrino, so it is at least 1",
                       *cosmology.N_eff);
      }
    }
  }
  if (!(cold_matter_ > 0)) {
    throw BadInput("Omega_m = {} with m_nu = {} eV leaves no cold matter", cosmology.Omega_m, cosmology.m_nu);
  }
  dark_energy_ = 1 - cosmology.Omega_m - cosmology.Omega_k - radiation_;
}

double Background::massive_neutrino(double a) const {
  if (neutrino_mass_ == 0) return 0;
  const double mass = neutrino_mass_ * a, massless = 7 * std::pow(std::numbers::pi, 4) / 120;
  const auto energy = [&](double p) { return p * p * std::sqrt(p * p + mass * mass) / (std::exp(p) + 1); };
  return neutrino_if_massless_ * integrate(energy, 0, 32, 2) / massless;
}

double Background::expansion_squared(double a) const {
  const double w0 = cosmology_.w0, wa = cosmology_.wa;
  return (radiation_ + massive_neutrino(a) + a * (cold_matter_ + a * cosmology_.Omega_k)) / (a * a * a * a) +
         dark_energy_ * std::pow(a, -3 * (1 + w0 + wa)) * std::exp(-3 * wa * (1 - a));
}

double Background::hubble(double z) const {
  const double squared = expansion_squared(scale_factor(z));
  if (!(squared > 0)) {
    throw BadInput("a universe with {} never reaches z = {:.4g}: H^2 is not positive there",
                   cosmology_.text(), z);
  }
  return hubble_today * std::sqrt(squared);
}

double Background::comoving_distance(double z) const {
  const auto per_efold = [&](double efolds) { return std::exp(efolds) / hubble(std::expm1(efolds)); };
  scale_factor(z);
  return speed_of_light * integrate(per_efold, 0, std::log1p(z), 0.25);
}

double Background::transverse_distance(double z) const {
  const double distance = comoving_distance(z);
  if (cosmology_.Omega_k == 0) return distance;
  const double radius = speed_of_light / hubble_today / std::sqrt(std::abs(cosmology_.Omega_k));
  return radius * (cosmology_.Omega_k > 0 ? std::sinh(distance / radius) : std::sin(distance / radius));
}

Growth Background::grow_to(double a) const {
  // With E = H / H0 and a prime for d / d ln a, the growth equation is (a² E D')' = 3/2 Ω D / (a E). The
  // state is D and a² E D'.
  const auto slopes = [](double log_a, const double* state, double* slope, void* self) -> int {
    const auto& background = *static_cast<const Background*>(self);
    const double now = std::exp(log_a), expansion = std::sqrt(background.expansion_squared(now));
    slope[0] = state[1] / (now * now * expansion);
    slope[1] = 1.5 * background.cold_matter_ * state[0] / (now * expansion);
    return expansion > 0 ? GSL_SUCCESS : GSL_EBADFUNC;
  };
  const gsl_odeiv2_system system{slopes, nullptr, 2, const_cast<Background*>(this)};
  const std::unique_ptr<gsl_odeiv2_driver, void (*)(gsl_odeiv2_driver*)> driver(
      gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 0.1, 0, 1e-10), gsl_odeiv2_driver_free);
  if (!driver) throw std::bad_alloc();

  // Among matter and radiation alone, the growing mode is a + 2/3 a_eq (Meszaros 1974).
  const double start = std::min(1e-8, a / 2), equality = (radiation_ + neutrino_if_massless_) / cold_matter_;
  std::array state{start + 2 * equality / 3, std::pow(start, 3) * std::sqrt(expansion_squared(start))};
  double log_a = std::log(start);
  if (gsl_odeiv2_driver_apply(driver.get(), &log_a, std::log(a), state.data()) != GSL_SUCCESS) {
    throw BadInput("a universe with {} has no growth factor: it does not expand from a big bang",
                   cosmology_.text());
  }
  return {state[0], state[0], state[1] / (a * a * std::sqrt(expansion_squared(a)) * state[0])};
}

Growth Background::growth(double z) const {
  if (cosmology_.w0 + cosmology_.wa >= 0) {
    throw BadInput("the growth factor needs w0 + wa < 0, so that matter dominates early on, but it is {}",
                   cosmology_.w0 + cosmology_.wa);
  }
  Growth growth = grow_to(scale_factor(z));
  growth.factor /= grow_to(1).factor;
  return growth;
}

}  // namespace cosmoloom::models
