#include "models/emulators/varying_error.hpp"

#include <cosmoloom/covariance.hpp>

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "models/inference/residuals.hpp"

namespace cosmoloom::test {
namespace {

TEST(VaryingError, FollowsAVarianceThroughNoisyDrawsAndItsHalvesTellItsNoise) {
  // One bin, whose 40 deviations are ±(1 + x / 2) / √40, each measured with as much noise as that at x = 0.
  constexpr std::size_t samples = 40, count = 600;
  const double each = 1 / std::sqrt(samples);
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  models::Points points, deviations(count);
  for (std::size_t i = 0; i < count; ++i) {
    points.push_back({2 * (static_cast<double>(i * 37 % count) + 0.5) / count - 1});
    for (std::size_t s = 0; s < samples; ++s)
      deviations[i].push_back(each * ((s % 2 == 0 ? 1 : -1) * (1 + points[i][0] / 2) + normal(engine)));
  }
  Summary data;
  data.values = {0.0};
  Covariance covariance;
  covariance.mean = data;
  covariance.matrix = std::vector{1.0};
  const std::vector<Parameter> parameters{{.name = "x", .prior = Prior::uniform(-1, 1)}};
  const std::vector<double> middle{1};
  const auto fits = models::VaryingError::through(points, deviations, middle,
                                                  {{{0}, {0}}, models::Ellipsoid::around(points, parameters)},
                                                  models::Residuals(data, covariance, {}), Random(1));
  const auto variance = [&](std::size_t fit, double x) {
    return fits[fit].at(std::vector{x}, ModelError::of(middle)).covariance[0];
  };
  for (const double x : {-0.8, 0.0, 0.8}) EXPECT_NEAR(variance(0, x), std::pow(1 + x / 2, 2), 0.08);

  // A quadratic's value in the middle of even points has 9 / 4 times the variance of their mean.
  double square = 0;
  for (std::size_t fit = 1; fit < fits.size(); ++fit)
    square += std::pow(variance(fit, 0) - variance(0, 0), 2) / static_cast<double>(fits.size() - 1);
  EXPECT_NEAR(std::log(std::sqrt(square) / (2 * each * std::sqrt(2.25 / count))), 0, 0.8);
}

}  // namespace
}  // namespace cosmoloom::test
