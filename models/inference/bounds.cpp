#include "models/inference/bounds.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cosmoloom::models {
namespace {

constexpr double spare_volume = 1.25;

double squared_distance(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

/// Two-means, starting from two points that are far apart.
std::array<Points, 2> halves_of(const Points& points) {
  const auto farthest_from = [&](const std::vector<double>& from) {
    return *std::ranges::max_element(points, {},
                                     [&](const auto& point) { return squared_distance(point, from); });
  };
  std::array<std::vector<double>, 2> centres{farthest_from(points[0])};
  centres[1] = farthest_from(centres[0]);
  const auto side_of = [&](const std::vector<double>& point) {
    return squared_distance(point, centres[1]) < squared_distance(point, centres[0]);
  };
  for (int sweep = 0; sweep < 6; ++sweep) {
    std::array sums{std::vector<double>(points[0].size()), std::vector<double>(points[0].size())};
    std::array<double, 2> counts{};
    for (const auto& point : points) {
      const bool side = side_of(point);
      std::ranges::transform(sums[side], point, sums[side].begin(), std::plus());
      counts[side] += 1;
    }
    for (const int side : {0, 1}) {
      if (counts[side] > 0)
        std::ranges::transform(sums[side], centres[side].begin(),
                               [&](double sum) { return sum / counts[side]; });
    }
  }
  std::array<Points, 2> halves;
  for (const auto& point : points) halves[side_of(point)].push_back(point);
  return halves;
}

/// Relative to `unit`, whose logarithm is given.
double volume_of(const std::vector<Ellipsoid>& ellipsoids, double log_unit) {
  double sum = 0;
  for (const Ellipsoid& ellipsoid : ellipsoids) sum += std::exp(ellipsoid.log_volume() - log_unit);
  return sum;
}

std::vector<Ellipsoid> cover(const Points& points, const Ellipsoid& whole) {
  const std::size_t least_points = 4 * points[0].size() + 8;
  if (points.size() < 2 * least_points) return {whole};
  std::vector<Ellipsoid> parts;
  for (const Points& half : halves_of(points)) {
    const auto own = half.size() >= least_points ? Ellipsoid::bounding(half, spare_volume) : std::nullopt;
    if (!own) return {whole};
    std::ranges::copy(cover(half, *own), std::back_inserter(parts));
  }
  return volume_of(parts, whole.log_volume()) < 0.5 ? parts : std::vector{whole};
}

}  // namespace

bool in_unit_cube(std::span<const double> point) {
  return std::ranges::all_of(point, [](double u) { return u > 0 && u < 1; });
}

Bounds::Bounds(const Points& points) : dimensions_(points[0].size()) {
  const auto whole = Ellipsoid::bounding(points, spare_volume);
  if (!whole) return;
  ellipsoids_ = cover(points, *whole);
  const double total = volume_of(ellipsoids_, whole->log_volume());
  if (std::log(total) + whole->log_volume() > 0) ellipsoids_.clear();
  double below = 0;
  for (const Ellipsoid& ellipsoid : ellipsoids_)
    shares_below_.push_back(below += std::exp(ellipsoid.log_volume() - whole->log_volume()) / total);
}

std::optional<std::vector<double>> Bounds::draw(const Random& random, std::uint64_t id) const {
  if (ellipsoids_.empty()) {
    std::vector<double> point(dimensions_);
    for (std::size_t p = 0; p < dimensions_; ++p) point[p] = random.uniform(id, p);
    return point;
  }
  const auto uniforms = random.uniforms(id, std::uint64_t{1} << 32);  // An index that no ellipsoid uses
  const double choice = uniforms[0], verdict = uniforms[1];
  const auto chosen =
      std::lower_bound(shares_below_.begin(), shares_below_.end() - 1, choice) - shares_below_.begin();
  std::vector<double> point = ellipsoids_[chosen].draw(random, id);
  if (!in_unit_cube(point)) return {};
  if (ellipsoids_.size() == 1) return point;
  // Where n overlap, a point comes up n times as often.
  const auto overlaps = std::ranges::count_if(
      ellipsoids_, [&](const Ellipsoid& ellipsoid) { return ellipsoid.radius_of(point) <= 1; });
  return verdict * static_cast<double>(overlaps) < 1 ? std::optional(std::move(point)) : std::nullopt;
}

}  // namespace cosmoloom::models
