#include <cosmoloom/plugin.hpp>

#include "population.hpp"

namespace cosmoloom::tracers {

struct Populate {
  static constexpr auto type = "populate";
  static constexpr auto summary =
      "Populates halos with one or more kinds of galaxy, which never share a halo's centre or a particle.";

  Population population;
  Inputs<Occupation> tracers{
      "tracers", "Occupations, in the order in which they choose; the column \"tracer\" counts them from 0"};

  Catalog evaluate(const Context& context) const {
    return population.draw(context, context[tracers], models::TracerColumn::with);
  }

  double expected_density(const Context& context) const {
    return population.expected_density(context, context[tracers]);
  }
};

COSMOLOOM_NODE(Populate);

}  // namespace cosmoloom::tracers
