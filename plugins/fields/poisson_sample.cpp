#include <cosmoloom/plugin.hpp>

#include "models/fields/poisson_sample.hpp"

namespace cosmoloom::fields {

struct PoissonSample {
  static constexpr auto type = "poisson_sample";
  static constexpr auto summary = "Draws a Poisson sample of a density field, or of weighted particles.";

  OptionalInput<Field> field{"field", "Density contrast; give this or catalog"};
  OptionalInput<Catalog> catalog{"catalog",
                                 "Particles in a box, to be copied in proportion to their weights"};
  Option<double> density{"density", "Expected number density", {.unit = "(h/Mpc)^3", .min = 0}};
  Draws draws;

  Catalog evaluate(const Context& context) const {
    const bool of_field = context[field] != nullptr;
    if (of_field == (context[catalog] != nullptr))
      throw BadInput(R"(give exactly one of "field" and "catalog")");
    models::PoissonSample sample =
        of_field ? models::poisson_sample(*context[field], context[density], context[draws])
                 : models::poisson_sample(*context[catalog], context[density], context[draws]);
    // One digit, so that many realisations give few messages.
    const std::string clipped =
        fmt::format("a share of {:.1g} of the {} had a negative weight and was left empty",
                    sample.clipped_share, of_field ? "cells" : "particles");
    if (sample.clipped_share > 1e-3) {
      context.warn("{}; the density is still met, but the sample clusters less than the weights do", clipped);
    } else if (sample.clipped_share > 0) {
      context.note("{}", clipped);
    }
    return std::move(sample.catalog);
  }
};

COSMOLOOM_NODE(PoissonSample);

}  // namespace cosmoloom::fields
