#pragma once

#include "models/halos/abundance.hpp"
#include "models/halos/patches.hpp"
#include "models/halos/sphere_grid.hpp"

#include <optional>

namespace cosmoloom::models {

struct PlacedHalo {
  std::int64_t id;
  double radius;  ///< Comoving Mpc/h
  std::array<double, 3> position{}, velocity{};
};

/// Places halos in a linear density field, from the heaviest to the lightest. A halo depends only on those
/// before it:
///
/// 1. It starts where the field, averaged over its Lagrangian patch, has about the value that gives it its
///    bias, and away from the patches of rarer halos.
/// 2. It moves with its patch by the Zel'dovich approximation.
/// 3. Near a heavier halo, where that approximation lets matter stream through, it is drawn closer and given
///    the velocity of infall.
/// 4. If it then overlaps a halo, it starts again.
class HaloPlacement {
 public:
  /// `halos` have their ids and radii. They and the first two arguments must outlive this object.
  HaloPlacement(const Modes& density, const HaloAbundance& abundance, std::span<PlacedHalo> halos,
                const Random& random);

  /// Places the next `count` halos, which are those of this bin. It is called for each bin in turn.
  void place(const HaloAbundance::Bin& bin, std::size_t count);

 private:
  struct BinRules;
  struct Attempt;
  using Attempts = std::span<Attempt* const>;

  BinRules rules_for(const HaloAbundance::Bin& bin) const;
  /// Takes a batch of attempts through the four steps, against the halos that have been placed.
  void make(std::span<Attempt> attempts, const BinRules& rules) const;
  void fall_in(Attempts attempts) const;
  /// Keeps the attempts that are also clear of one another, and leaves the others for another try.
  void accept(std::vector<Attempt>& attempts, const BinRules& rules);
  // These two look only at the halos placed since the grid's `mark`.
  void reject_taken_patches(Attempts attempts, const BinRules& rules, std::size_t mark) const;
  void reject_overlaps(Attempts attempts, std::size_t mark) const;

  const Modes& density_;
  const HaloAbundance& abundance_;
  std::span<PlacedHalo> halos_;
  Random random_;
  double velocity_per_displacement_;

  std::size_t placed_ = 0;
  int level_ = -1;  ///< Which bins `field_` is smoothed for
  std::optional<PatchField> field_;
  SphereGrid patches_, spheres_, infall_regions_;
  /// The fraction of all mass that is in the patches that are guarded, and the same weighted by their
  /// Lagrangian bias.
  double collapsed_ = 0, collapsed_bias_ = 0;
};

}  // namespace cosmoloom::models
