#include "models/halos/placement.hpp"

#include "models/cosmology/background.hpp"

#include <algorithm>
#include <numbers>

namespace cosmoloom::models {
namespace {

/// Bins that share one smoothed field: half a decade.
constexpr int bins_per_level = 25;

// The numbers below are fitted to the pair counts and pairwise velocities of halos in particle-mesh
// simulations at z = 0 and 1, and to the bias of Tinker et al. 2010. Lengths are in patch radii, so they
// scale to any redshift and cosmology.

/// The least variance of δ among the patches of one mass, over that of the field: the scatter of the barrier.
constexpr double least_narrowing = 0.13;
/// Patches are at least this many radii of the heavier and of the lighter apart.
constexpr double heavier_clearance = 0.7, lighter_clearance = 0.35;
/// Only halos above the non-linear mass keep others from their patches.
constexpr double collapse_threshold = 1.686;
/// Exclusion removes halos from dense regions. These restore the bias that is lost to the patches of heavier
/// halos, to their spheres if those are of 200 times the mean density, and to halos of the same mass.
constexpr double loss_to_patches = 0.5, loss_to_spheres = 0.15, loss_to_equals = 0.09;
/// A halo draws in others from this far, and at most by this fraction of their distance.
constexpr double infall_reach = 2, greatest_pull = 0.54;
/// The speed of infall at one patch radius and the random motion at the centre, over a H f times that radius.
constexpr double infall_speed = 1.1, random_speed = 0.5;
/// At most this fraction of the Zel'dovich velocity is replaced.
constexpr double greatest_mixing = 0.75;
/// Within this distance the speed of infall rises no further.
constexpr double infall_core = 0.3;

// A box may have too few peaks for the clusters that it drew. After so many attempts a halo looks in a wider
// range of δ, then ignores other patches, and in a box that it cannot fit into at all, other halos.
constexpr std::uint32_t narrow_attempts = 32, patch_attempts = 128, most_attempts = 1024;

double squared(double x) { return x * x; }

}  // namespace

struct HaloPlacement::BinRules {
  double patch_radius;
  bool guards_patch;
  std::vector<double> narrow_weights, wide_weights;
};

struct HaloPlacement::Attempt {
  std::uint32_t row;
  std::uint32_t number = 0;
  bool rejected = false;
  std::array<double, 3> start{}, position{}, velocity{};
  double radius = 0;
  /// The halo that is nearest in units of its own radius, and so has the strongest tide, and that distance
  /// squared.
  const SphereGrid::Sphere* neighbour = nullptr;
  double nearest = 0;
};

HaloPlacement::HaloPlacement(const Modes& density, const HaloAbundance& abundance,
                             std::span<PlacedHalo> halos, const Random& random)
    : density_(density),
      abundance_(abundance),
      halos_(halos),
      random_(random),
      patches_(density.mesh().box, halos.size() / 4),
      spheres_(density.mesh().box, halos.size()),
      infall_regions_(density.mesh().box, halos.size() / 2) {
  const Background background(abundance.cosmology);
  const double z = abundance.spectrum.redshift;
  velocity_per_displacement_ = background.growth(z).rate * background.velocity_per_length(z);
}

void HaloPlacement::place(const HaloAbundance::Bin& bin, std::size_t count) {
  if (count > 0) {
    if (const int level = bin.number / bins_per_level; level != level_) {
      level_ = level;
      const double decades_to_middle =
          ((level + 0.5) * bins_per_level - (bin.number + 0.5)) / HaloAbundance::bins_per_decade;
      field_.emplace(density_, bin.patch_radius * std::pow(10, decades_to_middle / 3));
    }
    const BinRules rules = rules_for(bin);
    std::vector<Attempt> attempts;
    attempts.reserve(count);
    for (std::size_t row = placed_; row < placed_ + count; ++row) {
      attempts.push_back({.row = static_cast<std::uint32_t>(row), .radius = halos_[row].radius});
    }
    while (!attempts.empty()) {
      parallel_blocks(attempts.size(), SphereGrid::batch, [&](Block block) {
        make(std::span(attempts).subspan(block.begin, block.end - block.begin), rules);
      });
      accept(attempts, rules);
    }
    for (const std::size_t end = placed_ + count; placed_ < end; ++placed_) {
      const PlacedHalo& halo = halos_[placed_];
      infall_regions_.add(halo.position, halo.radius,
                          infall_reach * abundance_.patch_per_radius * halo.radius,
                          static_cast<std::uint32_t>(placed_));
    }
  }
  if (bin.sigma >= collapse_threshold) return;
  const double collapsed = bin.density * 4 * std::numbers::pi / 3 * std::pow(bin.patch_radius, 3);
  collapsed_ += collapsed;
  collapsed_bias_ += collapsed * bin.lagrangian_bias;
}

HaloPlacement::BinRules HaloPlacement::rules_for(const HaloAbundance::Bin& bin) const {
  const double own = bin.lagrangian_bias;
  // Lighter halos lose no more than those of the non-linear mass, and are spread over a wider range of δ.
  const double fading = std::min(collapse_threshold / bin.sigma, 1.0);
  const double loss_to_heavier = loss_to_patches + loss_to_spheres * 200 / abundance_.overdensity;
  const double bias = own + loss_to_equals * std::max(own, 0.0) +
                      loss_to_heavier * fading * (collapsed_bias_ - collapsed_ * own);
  // The part of a patch's variance that the mesh does not resolve widens the range of the part that it does.
  const double narrowing = std::max(1 - field_->variance() / squared(bin.sigma), least_narrowing);
  return {bin.patch_radius, bin.sigma < collapse_threshold, field_->weights(bias, narrowing),
          field_->weights(bias, 1)};
}

void HaloPlacement::make(std::span<Attempt> attempts, const BinRules& rules) const {
  std::vector<Attempt*> going;
  going.reserve(attempts.size());
  for (Attempt& attempt : attempts) {
    const auto id = static_cast<std::uint64_t>(halos_[attempt.row].id);
    const std::uint64_t index = 2 * std::uint64_t{attempt.number} + 1;
    attempt.start = field_->draw(attempt.number < narrow_attempts ? rules.narrow_weights : rules.wide_weights,
                                 random_.uniforms(id, index), random_.uniforms(id, index + 1));
    attempt.rejected = false;
    going.push_back(&attempt);
  }
  reject_taken_patches(going, rules, 0);
  std::erase_if(going, [](const Attempt* attempt) { return attempt->rejected; });
  for (Attempt* attempt : going) {
    const std::array<double, 3> displacement = field_->displacement(attempt->start);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      attempt->position[axis] = wrap(attempt->start[axis] + displacement[axis], density_.mesh().box[axis]);
      attempt->velocity[axis] = velocity_per_displacement_ * displacement[axis];
    }
  }
  fall_in(going);
  reject_overlaps(going, 0);
}

void HaloPlacement::fall_in(Attempts attempts) const {
  const double patch_per_radius = abundance_.patch_per_radius;
  for (Attempt* attempt : attempts) {
    attempt->neighbour = nullptr;
    attempt->nearest = squared(infall_reach * patch_per_radius);
  }
  infall_regions_.visit_near(attempts, &Attempt::position, 0,
                             [](Attempt& attempt, const SphereGrid::Sphere& sphere, double distance_squared) {
                               const double in_radii = distance_squared / squared(sphere.radius);
                               attempt.neighbour = in_radii < attempt.nearest ? &sphere : attempt.neighbour;
                               attempt.nearest = std::min(in_radii, attempt.nearest);
                             });
  for (Attempt* attempt : attempts) {
    if (attempt->neighbour == nullptr || attempt->nearest == 0) continue;
    const SphereGrid::Sphere& neighbour = *attempt->neighbour;
    const double distance = std::sqrt(attempt->nearest) / patch_per_radius;  // In the neighbour's patch radii
    const double closeness = 1 - distance / infall_reach, pull = greatest_pull * closeness;
    // As on a Kepler orbit, the speed falls with the square root of the distance.
    const double speed_per_distance = infall_speed * velocity_per_displacement_ /
                                      (std::sqrt(std::max(distance * (1 - pull), infall_core)) * distance);
    const double dispersion =
        random_speed * closeness * velocity_per_displacement_ * patch_per_radius * neighbour.radius;
    const std::array<double, 4> normals =
        random_.normals(static_cast<std::uint64_t>(halos_[attempt->row].id), 0);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      double &position = attempt->position[axis], &velocity = attempt->velocity[axis];
      const double towards = neighbour.centre[axis] - position;
      const double falling =
          halos_[neighbour.owner].velocity[axis] + speed_per_distance * towards + dispersion * normals[axis];
      position = wrap(position + pull * towards, density_.mesh().box[axis]);
      velocity += greatest_mixing * closeness * (falling - velocity);
    }
  }
}

void HaloPlacement::accept(std::vector<Attempt>& attempts, const BinRules& rules) {
  const std::size_t patches_mark = patches_.mark(), spheres_mark = spheres_.mark();
  for (Attempt& attempt : attempts) {
    const std::array alone{&attempt};
    if (!attempt.rejected && rules.guards_patch) reject_taken_patches(alone, rules, patches_mark);
    if (!attempt.rejected) reject_overlaps(alone, spheres_mark);
    ++attempt.number;
    if (attempt.rejected) continue;
    halos_[attempt.row].position = attempt.position;
    halos_[attempt.row].velocity = attempt.velocity;
    if (rules.guards_patch) {
      patches_.add(attempt.start, rules.patch_radius,
                   (heavier_clearance + lighter_clearance) * rules.patch_radius, attempt.row);
    }
    // Halos of the same bin may be up to 2% larger.
    spheres_.add(attempt.position, attempt.radius, 2.02 * attempt.radius, attempt.row);
  }
  std::erase_if(attempts, [](const Attempt& attempt) { return !attempt.rejected; });
}

void HaloPlacement::reject_taken_patches(Attempts attempts, const BinRules& rules, std::size_t mark) const {
  patches_.visit_near(
      attempts, &Attempt::start, mark,
      [&](Attempt& attempt, const SphereGrid::Sphere& patch, double distance_squared) {
        const double clearance = heavier_clearance * patch.radius + lighter_clearance * rules.patch_radius;
        attempt.rejected |= attempt.number < patch_attempts && distance_squared < squared(clearance);
      });
}

void HaloPlacement::reject_overlaps(Attempts attempts, std::size_t mark) const {
  spheres_.visit_near(attempts, &Attempt::position, mark,
                      [](Attempt& attempt, const SphereGrid::Sphere& sphere, double distance_squared) {
                        attempt.rejected |= attempt.number < most_attempts &&
                                            distance_squared < squared(sphere.radius + attempt.radius);
                      });
}

}  // namespace cosmoloom::models
