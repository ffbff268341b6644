#include <cosmoloom/plugin.hpp>

#include "slots.hpp"

namespace cosmoloom::bias {

struct BiasWeights {
  static constexpr auto type = "bias_weights";
  static constexpr auto summary =
      "The particles with a tracer's weights and the operators, ready for poisson_sample.";

  Tracer tracer;

  Catalog evaluate(const Context& context) const {
    return context[tracer.components].weighted(context[tracer.biases]);
  }
};

COSMOLOOM_NODE(BiasWeights);

}  // namespace cosmoloom::bias
