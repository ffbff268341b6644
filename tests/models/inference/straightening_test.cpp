#include "models/inference/straightening.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "models/inference/mcmc.hpp"

namespace cosmoloom::test {
namespace {

constexpr double thickness = 0.02;

/// x0 and x1 are unit normals, x2 = x0² + x0 x1 and x3 = x2 - x1, the last two with a little scatter.
double off_ridge(const std::vector<double>& x, std::size_t which) {
  return (which == 2 ? x[2] - x[0] * (x[0] + x[1]) : x[3] - x[2] + x[1]) / thickness;
}

models::Points ridge_samples(bool curved) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  models::Points points;
  while (points.size() < 2000) {
    const double a = normal(engine), b = normal(engine);
    const double c = a * (curved ? a + b : 1) + thickness * normal(engine);
    points.push_back({a, b, c, c - b + thickness * normal(engine)});
  }
  return points;
}

TEST(Straightening, LeavesARidgeWithTheVolumeOfItsThicknessAndIsUndoneExactly) {
  const models::Points points = ridge_samples(true);
  const models::Straightening map(points);
  const models::Cholesky spread(models::moments(models::straightened(points, map)).covariance, 4);
  EXPECT_NEAR(spread.log_determinant() / 2, 2 * std::log(thickness), 0.15);
  for (const std::vector<double>& point : {points[0], points[7], std::vector{30.0, -20.0, 1.0, 500.0}}) {
    const std::vector<double> back = map.bend(map.straighten(point));
    for (std::size_t p = 0; p < 4; ++p) EXPECT_NEAR(back[p], point[p], 1e-9);
  }
}

TEST(Straightening, LeavesAGaussianAndAChainThatNeverMovedAlone) {
  EXPECT_TRUE(models::Straightening(ridge_samples(false)).is_identity());
  EXPECT_TRUE(models::Straightening(models::Points(2000, {1.0, 2.0})).is_identity());
}

TEST(Straightening, LetsChainsCrossAThinCurvedRidge) {
  std::vector<Parameter> parameters;
  for (const char* name : {"a", "b", "c", "d"})
    parameters.push_back({.name = name, .prior = Prior::uniform(-40, 40)});
  const auto likelihood = [](const models::Points& points) {
    models::Likelihoods results;
    for (const auto& x : points) {
      const double chi2 =
          x[0] * x[0] + x[1] * x[1] + std::pow(off_ridge(x, 2), 2) + std::pow(off_ridge(x, 3), 2);
      results.push_back(std::make_shared<Scalar>(Scalar{-chi2 / 2}));
    }
    return results;
  };
  const Samples samples = models::sample_mcmc({parameters, likelihood},
                                              {8, models::ChainStart::prior, 1.01, 2000, 20000}, Random(1),
                                              {.progress = [](std::string_view, double, std::string_view) {},
                                               .unfinished = [](const Samples&) {},
                                               .warning = [](const std::string&) {}});
  EXPECT_TRUE(samples.converged);
  const Record third = samples.brief().get<Record>("parameters").get<Record>("c");
  EXPECT_NEAR(third.get<double>("mean"), 1, 0.15);
  EXPECT_NEAR(third.get<double>("std"), std::sqrt(3), 0.25);
}

}  // namespace
}  // namespace cosmoloom::test
