#include <cosmoloom/plugin.hpp>

#include "deposit_options.hpp"

namespace cosmoloom::fields {

struct Deposit {
  static constexpr auto type = "deposit";
  static constexpr auto summary = "The density contrast of a catalogue, with its weights, on a mesh.";

  Input<Catalog> catalog{"catalog", "Objects in a periodic box"};
  Option<std::int64_t> mesh{"mesh", "Points along the longest side", {.min = 2, .max = 65536}};
  DepositOptions options{
      {.assignment = models::Assignment::cic, .interlace = false, .correct_window = false}};

  Field evaluate(const Context& context) const {
    const Box& box = models::periodic_box(context[catalog], "\"catalog\"");
    return models::contrast_field(context[catalog], models::mesh_in(box, context[mesh]),
                                  options.rule(context));
  }
};

COSMOLOOM_NODE(Deposit);

}  // namespace cosmoloom::fields
