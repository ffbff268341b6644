#include <cosmoloom/plugin.hpp>

#include "two_tracers.hpp"

namespace cosmoloom::knn {

struct JointKnn {
  static constexpr auto type = "joint_knn";
  static constexpr auto summary =
      "The share of queries with at least k1 objects of one tracer and k2 of another within a distance r.";
  static constexpr int version = 2;

  TwoTracers tracers;

  void check(const Context& context) const { tracers.pairs(context); }

  Summary evaluate(const Context& context) const {
    return tracers.measure(context, type, tracers.pairs(context));
  }
};

COSMOLOOM_NODE(JointKnn);

}  // namespace cosmoloom::knn
