#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/tabulation/statistic.hpp"

namespace cosmoloom::tabulation {

/// The bins of `correlation`, `projected_correlation` or `correlation_multipoles`.
struct TableBins {
  using Edges = Option<std::optional<Scales>>;
  Edges r{"r", "Edges of bins in separation, for xi(r)", {.unit = "Mpc/h", .min = 0}};
  Edges rp{
      "rp", R"(Edges of bins across the line of sight, with "pi_max" or "pi")", {.unit = "Mpc/h", .min = 0}};
  Option<std::optional<double>> pi_max{
      "pi_max", "End of the integral, for wp", {.unit = "Mpc/h", .above = 0, .max = 1e5}};
  Edges pi{"pi", "Edges of bins along the line of sight, for xi(rp, pi)", {.unit = "Mpc/h", .min = 0}};
  Edges s{"s",
          R"(Edges of bins in separation, for multipoles, or with "mu" for xi(s, mu))",
          {.unit = "Mpc/h", .min = 0}};
  Edges mu{"mu",
           "Edges of bins in the absolute cosine of the angle to the line of sight, from 0 to 1",
           {.min = 0, .max = 1}};
  Option<std::optional<std::vector<std::int64_t>>> ell{
      "ell", "Orders of the multipoles, even and increasing; by default 0, 2 and 4", {.min = 0, .max = 32}};
  Option<std::optional<std::int64_t>> mu_bins{
      "mu_bins",
      "Number of even bins in mu that the multipoles are taken from; by default 100",
      {.min = 1, .max = 1e4}};

  /// Throws `BadInput` unless the options give exactly one statistic.
  models::TabulatedStatistic chosen(const Context& context) const;
};

}  // namespace cosmoloom::tabulation
