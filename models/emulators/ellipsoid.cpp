#include "models/emulators/ellipsoid.hpp"

#include <gsl/gsl_cdf.h>

#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

double length(const std::vector<double>& x) {
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

}  // namespace

Ellipsoid Ellipsoid::around(const Points& points, std::span<const Parameter> parameters, double tail) {
  Moments spread = regular_moments(points, parameters);
  const Ellipsoid one_sigma(spread.mean, spread.covariance);
  double radius = std::sqrt(gsl_cdf_chisq_Qinv(tail, static_cast<double>(parameters.size())));
  for (const auto& point : points) radius = std::max(radius, 1.05 * one_sigma.radius_of(point));
  for (double& entry : spread.covariance) entry *= radius * radius;
  return {std::move(spread.mean), std::move(spread.covariance)};
}

std::vector<double> Ellipsoid::to_ball(std::span<const double> point) const {
  std::vector<double> offset(point.begin(), point.end());
  for (std::size_t p = 0; p < offset.size(); ++p) offset[p] -= centre_[p];
  axes_.whiten(offset);
  return offset;
}

double Ellipsoid::radius_of(std::span<const double> point) const { return length(to_ball(point)); }

double Ellipsoid::size() const {
  return std::exp(axes_.log_determinant() / static_cast<double>(2 * centre_.size()));
}

Points Ellipsoid::draw(std::size_t count, std::span<const Parameter> parameters, const Random& random) const {
  const std::size_t size = centre_.size();
  Points points;
  for (std::uint64_t attempt = 0; points.size() < count; ++attempt) {
    // The first d coordinates of a point on the sphere in d + 2 dimensions are uniform in the ball.
    std::vector<double> point = unit_normals(size + 2, random, attempt);
    const double norm = length(point);
    point.resize(size);
    axes_.colour(point);
    for (std::size_t p = 0; p < size; ++p) point[p] = centre_[p] + point[p] / norm;
    if (std::isfinite(log_prior(parameters, point))) points.push_back(std::move(point));
  }
  return points;
}

Record Ellipsoid::to_record() const { return Record().set("centre", centre_).set("shape", shape_); }

Ellipsoid Ellipsoid::from_record(const Record& record) {
  std::vector<double> centre = record.numbers("centre"), shape = record.numbers("shape");
  if (shape.size() != centre.size() * centre.size())
    throw BadInput("the stored region's shape does not fit its centre");
  return {std::move(centre), std::move(shape)};
}

}  // namespace cosmoloom::models
