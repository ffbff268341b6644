#include <cosmoloom/memory.hpp>
#include <cosmoloom/neighbours.hpp>
#include <cosmoloom/plugin.hpp>

#include "queries.hpp"

namespace cosmoloom::knn {

struct KnnDistances {
  static constexpr auto type = "knn_distances";
  static constexpr auto summary =
      "The queries as a catalogue, with the distance to the k-th nearest object in the column distance_k.";

  Input<Catalog> catalog{"catalog", "The objects"};
  RanksOption k;
  Queries queries;

  void check(const Context& context) const { require_rising(context[k]); }

  Catalog evaluate(const Context& context) const {
    const Catalog& objects = context[catalog];
    require_unweighted(objects, "catalog");
    Catalog result = queries.as_catalog(context, objects);
    require_memory(sizeof(double) * static_cast<double>(result.size() * context[k].size()), "the distances");
    auto distances = knn_distances(CellGrid(objects.positions(), objects.box),
                                   CellGrid(result.positions(), result.box, {.keep_rows = true}), context[k]);
    for (std::size_t i = 0; i < distances.size(); ++i) {
      result.set(fmt::format("distance_{}", context[k][i]), std::move(distances[i]));
    }
    return result;
  }
};

COSMOLOOM_NODE(KnnDistances);

}  // namespace cosmoloom::knn
