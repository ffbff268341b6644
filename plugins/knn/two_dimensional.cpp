#include "two_dimensional.hpp"

#include <cosmoloom/neighbours.hpp>

namespace cosmoloom::knn {

CellGrid TwoDimensional::sorted(const Context& context, const Catalog& catalog) const {
  const std::size_t along = index_of(context[los]);
  require_unweighted(catalog, "catalog");
  require_within_half_box(catalog, "rp", context[rp].values.back(), {(along + 1) % 3, (along + 2) % 3});
  require_within_half_box(catalog, "pi", context[pi].values.back(), {along});
  return {catalog.positions(), catalog.box, {.along = context[los]}};
}

std::vector<std::int64_t> TwoDimensional::count(const Context& context, const CellGrid& points,
                                                const CellGrid& queries,
                                                std::span<const std::int64_t> k) const {
  const auto counter = context[shape] == Shape::split ? count_split_knn : count_cylinder_knn;
  return counter(points, queries, k, context[rp].values, context[pi].values, context[precision]);
}

Summary TwoDimensional::summarise(const Context& context, std::string_view type,
                                  std::span<const std::int64_t> k, const Tally& tally,
                                  const Catalog& catalog) const {
  return cdf_summary(
      fmt::format("{} ({})", type, Choices<Shape>::names[static_cast<std::size_t>(context[shape])]),
      {rank_axis(k), {"rp", "Mpc/h", context[rp].values}, {"pi", "Mpc/h", context[pi].values}}, tally,
      catalog);
}

}  // namespace cosmoloom::knn
