#pragma once

#include "models/pairs/by_region.hpp"
#include "objects.hpp"

namespace cosmoloom::twopoint {

/// Bins of separation, as the user gave them.
class Bins {
 public:
  struct Edges {
    std::string_view name;
    std::vector<double> values;
  };

  /// The names are r, theta, rp and pi, or s and mu. Throws `BadInput` for too few edges or too many.
  explicit Bins(Edges outer, Edges inner = {});

  std::vector<SummaryAxis> axes() const;
  /// Of ordered pairs.
  std::vector<double> counts(const Context& context, const Objects& objects) const;
  std::vector<double> correlation(const Context& context, const Objects& objects,
                                  const Randoms& randoms) const;
  /// `Summary::by_region` of what was `measured` in these bins; empty without a periodic box.
  std::vector<double> by_region(const Context& context, const Objects& objects,
                                const models::BinnedValues& measured, std::size_t per_side) const;

 private:
  PairBins in_space(const Context& context, const Objects& objects) const;
  Precision precision(const Context& context, const Objects& objects) const;

  Edges outer_, inner_;
};

/// A choice among the four kinds of bins.
struct Binning {
  using Edges = Option<std::optional<Scales>>;
  Edges r{"r", "Edges of bins in separation", {.unit = "Mpc/h", .min = 0}};
  Edges rp{"rp", "Edges of bins across the line of sight, with \"pi\"", {.unit = "Mpc/h", .min = 0}};
  Edges pi{"pi", "Edges of bins along the line of sight, in either direction", {.unit = "Mpc/h", .min = 0}};
  Edges s{"s", "Edges of bins in separation, with \"mu\"", {.unit = "Mpc/h", .min = 0}};
  Edges mu{
      "mu", "Edges of bins in the absolute cosine of the angle to the line of sight", {.min = 0, .max = 1}};
  Edges theta{"theta",
              "Edges of bins in the angle on the sky, from the columns ra and dec, or else x, y and z",
              {.unit = "degrees", .min = 0, .max = 180}};

  /// Throws `BadInput` unless the options give exactly one kind.
  Bins chosen(const Context& context) const;
};

}  // namespace cosmoloom::twopoint
