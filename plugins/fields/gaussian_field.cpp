#include <cosmoloom/plugin.hpp>

#include "models/fields/random_fields.hpp"
#include "spectrum_on_mesh.hpp"

namespace cosmoloom::fields {

struct GaussianField {
  static constexpr auto type = "gaussian_field";
  static constexpr auto summary =
      "Draws a Gaussian density contrast, whose phases are the same at any resolution and for any spectrum.";

  SpectrumOnMesh target;
  Option<bool> fixed_amplitude{
      "fixed_amplitude", "Gives each mode exactly the spectrum's power", {.fallback = false}};
  Option<bool> invert_phases{
      "invert_phases", "Negates the field, which makes the second of a pair", {.fallback = false}};
  Draws draws;

  Field evaluate(const Context& context) const {
    return models::gaussian_field(target.points(context), target.power(context),
                                  context[invert_phases] ? -1 : 1, context[fixed_amplitude], context[draws]);
  }
};

COSMOLOOM_NODE(GaussianField);

}  // namespace cosmoloom::fields
