#include "models/halos/patches.hpp"

#include "models/fields/cloud.hpp"
#include "models/fields/mesh.hpp"
#include "models/fields/smoothing.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace cosmoloom::models {
namespace {

constexpr std::size_t density_groups = 512;
/// A halo's centre forms from the inner part of its patch, and moves with that. In patch radii.
constexpr double displacement_smoothing = 0.8;

}  // namespace

PatchField::PatchField(const Modes& density, double radius)
    : mesh_(density.mesh()),
      group_starts_(density_groups + 1),
      points_(mesh_.size()),
      displacements_(mesh_.size()) {
  // The sort is serial, so it runs beside the transforms.
  parallel_for(2, [&](std::size_t task) {
    if (task == 0) sort_points(smoothed(density, radius));
    if (task == 1) find_displacements(density, radius);
  });
}

void PatchField::sort_points(const Field& density) {
  const auto [least, most] = std::ranges::minmax(density.values);
  least_ = least;
  group_width_ = std::max(most - least_, 1e-30) / (density_groups - 1);
  const auto group_of = [&, scale = 1 / group_width_](double value) {
    return static_cast<std::size_t>((value - least_) * scale);
  };
  double squares = 0;
  for (const double value : density.values) {
    ++group_starts_[group_of(value) + 1];
    squares += value * value;
  }
  variance_ = std::max(squares / static_cast<double>(points_.size()), 1e-30);
  std::partial_sum(group_starts_.begin(), group_starts_.end(), group_starts_.begin());
  std::vector<std::size_t> next = group_starts_;
  for (std::size_t point = 0; point < points_.size(); ++point) {
    points_[next[group_of(density.values[point])]++] = static_cast<std::uint32_t>(point);
  }
}

void PatchField::find_displacements(const Modes& density, double radius) {
  const TopHatWindow window(mesh_, displacement_smoothing * radius);
  // Undoes the smoothing by the interpolation between mesh points.
  const SeparableFilter<double> sharpen(mesh_,
                                        [](double half_phase) { return std::pow(sinc(half_phase), -2); });
  const Modes potential = filtered(density, [&](const Wave& wave) {
    return wave.index == 0 ? 0 : static_cast<float>(window(wave) * sharpen(wave) / wave.k_squared());
  });
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Field psi = to_field(filtered(potential, [&](const Wave& wave) {
      return std::complex<float>(0, static_cast<float>(wave.k[axis]));
    }));
    for_each_point(mesh_.size(), [&](std::size_t i) { displacements_[i][axis] = psi.values[i]; });
  }
}

std::vector<double> PatchField::weights(double bias, double narrowing) const {
  // The wanted normal distribution over the field's own. Logarithms keep the nearest points in use when the
  // box has none as dense as wanted.
  std::vector<double> weights(density_groups);
  for (std::size_t group = 0; group < density_groups; ++group) {
    const auto points = static_cast<double>(group_starts_[group + 1] - group_starts_[group]);
    const double delta = least_ + (static_cast<double>(group) + 0.5) * group_width_,
                 miss = delta - bias * variance_;
    weights[group] = points == 0
                         ? -std::numeric_limits<double>::infinity()
                         : std::log(points) + (delta * delta - miss * miss / narrowing) / (2 * variance_);
  }
  const double greatest = std::ranges::max(weights);
  double sum = 0;
  for (double& weight : weights) weight = sum += std::exp(weight - greatest);
  return weights;
}

std::array<double, 3> PatchField::draw(std::span<const double> weights, const std::array<double, 4>& for_cell,
                                       const std::array<double, 4>& within_cell) const {
  const auto group = std::ranges::lower_bound(weights, for_cell[0] * weights.back()) - weights.begin();
  const auto members = static_cast<double>(group_starts_[group + 1] - group_starts_[group]);
  std::array<double, 3> position =
      position_of(mesh_, points_[group_starts_[group] + static_cast<std::size_t>(for_cell[1] * members)]);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    position[axis] = wrap(position[axis] + (within_cell[axis] - 0.5) * mesh_.spacing(axis), mesh_.box[axis]);
  }
  return position;
}

std::array<double, 3> PatchField::displacement(const std::array<double, 3>& position) const {
  const auto cloud = [&](std::size_t axis) {
    return Cloud<2>(position[axis] / mesh_.spacing(axis), mesh_.shape[axis]);
  };
  return interpolated(displacements_, mesh_, cloud(0), cloud(1), cloud(2));
}

}  // namespace cosmoloom::models
