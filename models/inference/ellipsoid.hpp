#pragma once

#include <optional>
#include <span>
#include <vector>

#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

/// A region of parameter space.
class Ellipsoid {
 public:
  /// With the points' mean and shape, reaching a little past the `share` of them that are nearest, and at
  /// least far enough to hold all but the share `tail` of a Gaussian like them.
  static Ellipsoid around(const Points& points, std::span<const Parameter> parameters, double share = 1,
                          double tail = 0.5);

  /// With the points' mean and shape, reaching as far as any of them would lie if it were left out of those,
  /// and then larger by `volume_factor`. Empty if the points do not span the space.
  static std::optional<Ellipsoid> bounding(const Points& points, double volume_factor);
  /// The least that holds all the points, to 0.1% in size (Khachiyan 1996).
  static Ellipsoid least_around(const Points& points);

  Ellipsoid scaled(double factor) const;
  const std::vector<double>& centre() const { return centre_; }

  /// Coordinates in which the region is the unit ball.
  std::vector<double> to_ball(std::span<const double> point) const;
  /// Below 1 inside.
  double radius_of(std::span<const double> point) const;
  /// The geometric mean of the semi-axes.
  double size() const;

  double log_volume() const;

  /// One uniform point, which belongs to `id`.
  std::vector<double> draw(const Random& random, std::uint64_t id) const;
  /// Uniform in the part that the priors allow.
  Points draw(std::size_t count, std::span<const Parameter> parameters, const Random& random) const;

  Record to_record() const;
  static Ellipsoid from_record(const Record& record);

 private:
  Ellipsoid(std::vector<double> centre, std::vector<double> shape)
      : centre_(std::move(centre)), shape_(std::move(shape)), axes_(shape_, centre_.size()) {}

  std::vector<double> centre_, shape_;
  Cholesky axes_;
};

double log_unit_ball_volume(std::size_t dimensions);

}  // namespace cosmoloom::models
