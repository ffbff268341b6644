#include <cosmoloom/plugin.hpp>

#include "models/halos/friends_of_friends.hpp"

namespace cosmoloom::simulation {

struct FofHalos {
  static constexpr auto type = "fof_halos";
  static constexpr auto summary =
      "One halo for each group of particles: its centre, velocity, dispersion and mass.";

  Input<Catalog> particles{"members", "Particles with a halo_id and a mass, as fof_members gives them"};

  Catalog evaluate(const Context& context) const { return models::halos_of(context[particles]); }
};

COSMOLOOM_NODE(FofHalos);

}  // namespace cosmoloom::simulation
