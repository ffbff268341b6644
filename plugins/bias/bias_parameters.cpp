#include <cosmoloom/plugin.hpp>

#include "models/bias/components.hpp"

namespace cosmoloom::bias {

struct BiasParameters {
  static constexpr auto type = "bias_parameters";
  static constexpr auto summary =
      "The Lagrangian bias parameters of a tracer; with all at zero it is the matter.";

  Option<double> b1{"b1", "Multiplies delta; the Eulerian linear bias is 1 + b1", {.fallback = 0.0}};
  Option<double> b2{"b2", "Multiplies delta^2 - <delta^2>, with no factor 1/2", {.fallback = 0.0}};
  Option<double> bs2{"bs2", "Multiplies s^2 - <s^2>, the squared tidal tensor", {.fallback = 0.0}};
  Option<double> bnabla2{
      "bnabla2", "Multiplies the Laplacian of delta", {.fallback = 0.0, .unit = "(Mpc/h)^2"}};
  Option<double> noise{
      "noise", "Rms of a Gaussian term in each particle's weight", {.fallback = 0.0, .min = 0}};

  models::Biases evaluate(const Context& context) const {
    return {{1, context[b1], context[b2], context[bs2], context[bnabla2], context[noise]}};
  }
};

COSMOLOOM_NODE(BiasParameters);

}  // namespace cosmoloom::bias
