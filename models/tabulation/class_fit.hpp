#pragma once

#include "models/tabulation/halo_classes.hpp"

#include <array>

namespace cosmoloom::models {

/// Turns sums over a class's sites into coefficients of the moments in `OccupationSums`.
///
/// Within a class, a mean number is taken to be (M / M̄)^power times a linear function of the properties.
/// That function is the one whose moments over the sites equal the true ones, which also makes up for
/// thinning.
class ClassFit {
 public:
  static constexpr std::size_t most_terms = 4;
  using Terms = std::array<double, most_terms>;

  /// With `terms` of 1 the properties are left out, and the halos may come from other classes too.
  ClassFit(const Hosts& hosts, const ClassifiedHalos& halos, std::size_t of_class, std::size_t terms,
           int power);

  /// The functions whose combination is fitted, at a halo.
  Terms basis(std::size_t halo) const;
  /// Counts sites of this halo, with `weight` in all.
  void add(std::size_t halo, double weight);
  /// Call it once all are added.
  void solve();
  /// For a sum of `basis` over sites, what each of the class's moments is multiplied by.
  Terms coefficients(const Terms& sums) const;

 private:
  Terms offsets(std::size_t halo) const;

  const Hosts* hosts_;
  const ClassifiedHalos* halos_;
  HaloCell cell_;
  std::size_t terms_;
  int power_;
  Terms scales_{1};
  std::array<Terms, most_terms> matrix_{};  ///< After `solve`, its pseudo-inverse
};

}  // namespace cosmoloom::models
