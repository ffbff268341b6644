#include <cosmoloom/plugin.hpp>

#include "models/occupation/columns.hpp"
#include "models/occupation/ranks.hpp"
#include "population.hpp"

namespace cosmoloom::tracers {

struct HaloRanks {
  static constexpr auto type = "halo_ranks";
  static constexpr auto summary =
      "Adds environment_mass, environment_rank and, if there is a concentration, concentration_rank, so that "
      "assembly bias uses the ranks of the whole box after the halos are cut or thinned.";

  Input<Catalog> halos{"halos", "Halos with a mass, and perhaps a radius and concentration"};
  EnvironmentRadius environment_radius;

  Catalog evaluate(const Context& context) const {
    Catalog ranked = context[halos];
    if (!ranked.box) context.warn("there is no box, so environments come out low near the edges");
    ranked.set("environment_mass", models::environment_masses(ranked, context[environment_radius]));
    ranked.set("environment_rank",
               models::rank_in_mass_bins(ranked.reals("environment_mass"), ranked.reals("mass")));
    if (ranked.has("concentration")) {
      const auto concentrations = models::CheckedColumns{ranked, "halo"}.finite("concentration");
      ranked.set("concentration_rank", models::rank_in_mass_bins(concentrations, ranked.reals("mass")));
    }
    return ranked;
  }
};

COSMOLOOM_NODE(HaloRanks);

}  // namespace cosmoloom::tracers
