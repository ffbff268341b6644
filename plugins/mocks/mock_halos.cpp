#include <cosmoloom/plugin.hpp>

#include "models/cosmology/linear_power.hpp"
#include "models/halos/mass_definition_option.hpp"
#include "models/halos/mock_halos.hpp"
#include "models/papers.hpp"

namespace cosmoloom::mocks {

struct MockHalos {
  static constexpr auto type = "mock_halos";
  static constexpr auto summary =
      "Draws an approximate box of halos, with a realistic mass function, clustering, exclusion and infall.";
  static constexpr int version = 2;

  Option<Box> box{"box", "Sides of the periodic box", {.unit = "Mpc/h", .above = 0}};
  Option<double> redshift{"redshift", "Redshift of the halos", {.min = 0, .max = 30}};
  OptionOrInput<Cosmology> cosmology{
      "cosmology", "Cosmology; it needs h, Omega_b, n_s and sigma8 unless there is a spectrum"};
  Option<double> min_mass{
      "min_mass",
      "Lowest mass",
      {.fallback = 1e12, .unit = "Msun/h", .min = 1e8, .below = models::heaviest_mock_halo}};
  Option<MassDefinition> mass_definition{"mass_definition",
                                         "What the halos' mass, radius and concentration refer to",
                                         {.fallback = MassDefinition::m200m}};
  Option<std::optional<std::int64_t>> mesh{
      "mesh",
      "Points of the density field along the longest side; by default one every 4 Mpc/h, up to 512",
      {.min = 4, .max = 65536}};
  OptionalInput<LinearSpectrum> spectrum{"spectrum",
                                         "Linear spectrum at any redshift; by default Eisenstein and Hu's"};
  Draws draws;
  Citation mass_function{papers::halo_mass_function};
  Citation group_mass_function{papers::group_mass_function, "mass_definition", "fof"};
  Citation halo_bias{papers::halo_bias};
  Citation concentration{papers::halo_concentration};
  Citation concentration_scatter{papers::concentration_scatter};

  Catalog evaluate(const Context& context) const {
    const auto abundance = context.prepare(
        "abundance", {redshift, cosmology, min_mass, mass_definition, spectrum}, [&](const Context& context) {
          return models::halo_abundance(spectrum_now(context), context[cosmology], context[min_mass],
                                        context[mass_definition]);
        });
    return models::mock_halos(models::mock_mesh(context[box], context[mesh]), *abundance, context[draws]);
  }

  LinearSpectrum spectrum_now(const Context& context) const {
    if (context[spectrum] == nullptr) {
      if (context[cosmology].m_nu > 0) context.warn("{}", models::neutrinos_ignored);
      return models::fitted_spectrum(context[cosmology], models::TransferFormula::eisenstein_hu,
                                     context[redshift]);
    }
    LinearSpectrum given = *context[spectrum];
    if (given.cosmology && given.cosmology != context[cosmology]) {
      throw BadInput(
          "the cosmology ({}) is not that of the spectrum ({}); let both refer to one \"cosmology\" node",
          context[cosmology].text(), given.cosmology->text());
    }
    given.cosmology = context[cosmology];
    return models::grown_to(given, context[redshift]);
  }
};

COSMOLOOM_NODE(MockHalos);

}  // namespace cosmoloom::mocks
