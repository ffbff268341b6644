#include "models/cosmology/linear_power.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/cosmology/variance.hpp"

#include <cmath>

namespace cosmoloom::models {

LinearSpectrum fitted_spectrum(const Cosmology& cosmology, TransferFormula formula, double redshift) {
  constexpr auto user = "a spectrum from a fitting formula";
  const auto transfer = transfer_function(cosmology, formula);
  const double n_s = needed(cosmology.n_s, "n_s", user), sigma8 = needed(cosmology.sigma8, "sigma8", user);

  constexpr int per_decade = 400;  // Enough for the spline to follow the wiggles to 1e-6
  std::vector<double> k, power;
  for (int step = -6 * per_decade; step <= 4 * per_decade; ++step) {
    k.push_back(std::pow(10, static_cast<double>(step) / per_decade));
    power.push_back(std::pow(k.back(), n_s) * std::pow(transfer(k.back()), 2));
  }
  LinearSpectrum shape(std::move(k), std::move(power), 0, "the fitting formula");
  shape.cosmology = cosmology;
  return grown_to(shape.scaled(std::pow(sigma8 / sigma8_today(shape), 2)), redshift);
}

LinearSpectrum grown_to(const LinearSpectrum& spectrum, double redshift) {
  if (redshift == spectrum.redshift) return spectrum;
  if (!spectrum.cosmology) {
    throw BadInput("{}: growing the spectrum from z = {} to z = {} needs its cosmology, which is unknown",
                   spectrum.source(), spectrum.redshift, redshift);
  }
  const Background background(*spectrum.cosmology);
  LinearSpectrum grown = spectrum.scaled(
      std::pow(background.growth(redshift).factor / background.growth(spectrum.redshift).factor, 2));
  grown.redshift = redshift;
  return grown;
}

double sigma8_today(const LinearSpectrum& spectrum) { return rms_in_spheres(grown_to(spectrum, 0), 8); }

}  // namespace cosmoloom::models
