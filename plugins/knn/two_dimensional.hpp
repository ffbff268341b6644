#pragma once

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/plugin.hpp>

#include "cdf.hpp"
#include "models/papers.hpp"

namespace cosmoloom {
namespace knn {

enum class Shape { split, cylinder };
enum class Sight { x, y, z, midpoint };

}  // namespace knn

template <>
struct Choices<knn::Shape> {
  static constexpr std::array<std::string_view, 2> names{"split", "cylinder"};
};

template <>
struct Choices<knn::Sight> {
  static constexpr std::array<std::string_view, 4> names{"x", "y", "z", "midpoint"};
};

namespace knn {

/// The scales of a CDF in (rp, pi), and the steps that measure it.
struct TwoDimensional {
  Option<Scales> rp{"rp", "Separations across the line of sight", {.unit = "Mpc/h", .min = 0}};
  Option<Scales> pi{"pi", "Separations along the line of sight", {.unit = "Mpc/h", .min = 0}};
  Option<std::optional<Sight>> los{
      "los",
      "Line of sight: an axis, or \"midpoint\" for the direction from the origin to the middle of a query "
      "and its "
      "neighbour. The default is z in a periodic box, and the midpoint in open geometry"};
  Option<Shape> shape{
      "shape",
      "\"split\" counts a query if its k-th neighbour in three dimensions is within (rp, pi); "
      "\"cylinder\" counts it if at least k objects are",
      {.fallback = Shape::split}};
  CdfPrecisionOption precision;
  Citation paper{papers::knn_2d};
  Citation first_paper{papers::knn};

  void check(const Context& context, std::span<const std::int64_t> k) const;
  /// Refuses a catalogue that these scales cannot be measured on.
  std::shared_ptr<const CellGrid> sorted(const Context& context, const Catalog& catalog) const;
  std::vector<std::int64_t> count(const Context& context, const CellGrid& points, const CellGrid& queries,
                                  std::span<const std::int64_t> k) const;
  /// With the objects as queries it is a dd_knn, whichever node measured it.
  Summary summarise(const Context& context, std::span<const std::int64_t> k, const Tally& tally,
                    const Catalog& catalog) const;
};

}  // namespace knn
}  // namespace cosmoloom
