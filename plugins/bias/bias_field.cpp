#include <cosmoloom/plugin.hpp>

#include "slots.hpp"

namespace cosmoloom::bias {

struct BiasField {
  static constexpr auto type = "bias_field";
  static constexpr auto summary = "The density contrast of a tracer: the sum of the advected components.";

  Tracer tracer;

  Field evaluate(const Context& context) const {
    return context[tracer.components].field(context[tracer.biases]);
  }
};

COSMOLOOM_NODE(BiasField);

}  // namespace cosmoloom::bias
