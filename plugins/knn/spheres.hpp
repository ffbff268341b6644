#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/papers.hpp"
#include "queries.hpp"

namespace cosmoloom::knn {

/// The options of a CDF in r, and the steps that measure it.
struct Spheres {
  Input<Catalog> catalog{"catalog", "The objects"};
  RanksOption k;
  Option<std::optional<Scales>> r{
      "r", "Radii, the same for every k; give this or quantiles", {.unit = "Mpc/h", .min = 0}};
  Option<std::optional<Scales>> quantiles{
      "quantiles",
      "Gives each k the radii at which the CDF of Poisson points of the same density has these values",
      {.above = 0, .below = 1}};
  Queries queries;
  Option<std::optional<double>> density{
      "density", "Measures on random subsamples of this number density", {.unit = "(h/Mpc)^3", .above = 0}};
  Option<std::int64_t> subsamples{
      "subsamples", "How many subsamples to average; needs density", {.fallback = 1, .min = 1}};
  CdfPrecisionOption precision;
  Draws draws{density};
  Citation paper{papers::knn};

  void check(const Context& context) const;

  /// The axes are k and the radii. The values are one CDF for each of the rising `offsets`, which are added
  /// to the radii.
  Summary measure(const Context& context, std::string_view type, std::span<const double> offsets) const;

 private:
  std::vector<double> radii(const Context& context, std::int64_t rank, std::size_t objects, bool self) const;
};

}  // namespace cosmoloom::knn
