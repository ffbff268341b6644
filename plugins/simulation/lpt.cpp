#include <cosmoloom/plugin.hpp>

#include "models/gravity/lpt.hpp"

namespace cosmoloom::simulation {

struct Lpt {
  static constexpr auto type = "lpt";
  static constexpr auto summary =
      "Moves a particle from each point of a linear field by Lagrangian perturbation theory.";

  Input<Field> linear{"linear", "Linear density contrast at any redshift, with its cosmology"};
  Option<double> redshift{"redshift", "Redshift of the particles", {.min = 0}};
  Option<std::int64_t> order{
      "order", "1 for the Zel'dovich approximation, 2 for 2LPT", {.fallback = 2, .min = 1, .max = 2}};

  Catalog evaluate(const Context& context) const {
    return models::displaced_lattice(context[linear], context[redshift], context[order])
        .to_catalog(context[linear], context[redshift]);
  }
};

COSMOLOOM_NODE(Lpt);

}  // namespace cosmoloom::simulation
