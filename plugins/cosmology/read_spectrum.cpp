#include <cosmoloom/plugin.hpp>

#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/cosmology/spectrum_table.hpp"
#include "models/cosmology/variance.hpp"

namespace cosmoloom::cosmology {

struct ReadSpectrum {
  static constexpr auto type = "read_spectrum";
  static constexpr auto summary =
      "Reads a linear matter power spectrum from a table, such as CAMB's or CLASS's.";

  Option<InputFile> path{"path", "Text table of k in h/Mpc and P in (Mpc/h)^3"};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift of the table, where its header does not state it", {.min = 0}};
  OptionOrInput<std::optional<Cosmology>, Cosmology> cosmology{
      "cosmology", "Cosmology of the table, by which it can be grown to other redshifts"};
  Option<std::optional<std::int64_t>> column{
      "column", "Column of P, counted from 0, where the table has several and names none \"P\"", {.min = 0}};
  Option<bool> rescale{"rescale", "Scale P so that it has the cosmology's sigma8", {.fallback = false}};

  LinearSpectrum evaluate(const Context& context) const {
    LinearSpectrum spectrum = models::read_spectrum(context[path].path, context[redshift], context[column]);
    const auto [written, connected] = context[cosmology];
    if (connected != nullptr) spectrum.cosmology = *connected;
    if (written != nullptr) spectrum.cosmology = *written;

    const std::optional<double> sigma8 = spectrum.cosmology.value_or(Cosmology()).sigma8;
    if (context[rescale]) {
      const double wanted = models::needed(sigma8, "sigma8", "\"rescale\"");
      return spectrum.scaled(std::pow(wanted / models::sigma8_today(spectrum), 2));
    }
    if (sigma8 && models::reaches_spheres_of(spectrum, 8)) {
      const double found = models::sigma8_today(spectrum);
      if (std::abs(found / *sigma8 - 1) > 0.01) {
        context.warn(
            "{} has sigma8 = {:.4f} today, but the cosmology has {}; check its redshift and units, or set "
            "\"rescale\"",
            context[path].path, found, *sigma8);
      }
    }
    return spectrum;
  }
};

COSMOLOOM_NODE(ReadSpectrum);

}  // namespace cosmoloom::cosmology
