#pragma once

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/plugin.hpp>

#include "cdf.hpp"
#include "models/knn/queries.hpp"

namespace cosmoloom {
namespace knn {

struct QueryRule {
  enum class Kind { random, grid, self } kind;
  std::int64_t count = 0;  ///< Of a grid, along each side
};

}  // namespace knn

template <>
struct OptionType<knn::QueryRule> {
  static std::string name();
  static std::string schema();
  static knn::QueryRule parse(const Setting& setting);
  static std::string write(const knn::QueryRule& rule);
};

namespace knn {

/// The places from which neighbours are sought.
struct Queries {
  OptionOrInput<QueryRule, Catalog> source{
      "queries",
      "Where to look from: {\"random\": N} points in the box, the centres of a {\"grid\": n} of n³ cells, "
      "another catalogue, or \"self\" for the catalogue's own objects, each of which is its own first "
      "neighbour",
      {.fallback = QueryRule{QueryRule::Kind::random, 1'000'000}}};
  FixedDraws draws;
  Regions regions;

  /// Whether they are "self", or come from the node of `catalog`.
  bool are_self(const Context& context, const Catalog& catalog) const;

  /// Sums `count` over the batches of queries. `points` is the grid of `catalog`.
  Tally tally(const Context& context, const Catalog& catalog, const CellGrid& points,
              CountQueries count) const;

  /// All the queries at once.
  Catalog as_catalog(const Context& context, const Catalog& catalog) const;

 private:
  models::BoxQueries in_box(const Context& context, const Catalog& catalog) const;
};

}  // namespace knn
}  // namespace cosmoloom
