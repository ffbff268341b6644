#include <cosmoloom/plugin.hpp>

#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/variance.hpp"

namespace cosmoloom::cosmology {

struct SigmaMass {
  static constexpr auto type = "sigma_mass";
  static constexpr auto summary = "The rms of the linear density contrast in spheres that hold a given mass.";

  Input<LinearSpectrum> spectrum{"spectrum", "Linear spectrum with a cosmology"};
  Option<Scales> mass{"mass", "Rising masses", {.unit = "Msun/h", .above = 0}};
  Option<std::optional<double>> redshift{"redshift", "Redshift; by default the spectrum's", {.min = 0}};

  Summary evaluate(const Context& context) const {
    const LinearSpectrum& given = context[spectrum];
    if (!given.cosmology) {
      throw BadInput("{}: sigma(M) needs the spectrum's cosmology, which is unknown", given.source());
    }
    const LinearSpectrum grown = models::grown_to(given, context[redshift].value_or(given.redshift));
    Summary table{.statistic = type, .realisations = 0};
    table.axes = {{.name = "mass", .unit = "Msun/h", .values = context[mass].values}};
    std::vector<double> radii;
    for (const double m : context[mass].values) {
      radii.push_back(models::lagrangian_radius(m, *given.cosmology));
      table.values.push_back(models::rms_in_spheres(grown, radii.back()));
    }
    table.extras.set("radius", std::move(radii)).set("redshift", grown.redshift);
    return table;
  }
};

COSMOLOOM_NODE(SigmaMass);

}  // namespace cosmoloom::cosmology
