#include <cosmoloom/plugin.hpp>

#include "spheres.hpp"

namespace cosmoloom::knn {

struct Knn {
  static constexpr auto type = "knn";
  static constexpr auto summary = "The share of queries whose k-th nearest object is within a distance r.";
  static constexpr int version = 2;

  Spheres spheres;

  void check(const Context& context) const { spheres.check(context); }

  Summary evaluate(const Context& context) const { return spheres.measure(context, type, std::array{0.0}); }
};

COSMOLOOM_NODE(Knn);

}  // namespace cosmoloom::knn
