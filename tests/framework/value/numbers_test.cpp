#include <cosmoloom/geometry.hpp>
#include <cosmoloom/parameter.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/samples.hpp>

#include <gsl/gsl_cdf.h>

#include <cmath>

#include "support/errors.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {
namespace {

TEST(Wrap, LeavesEveryCoordinateBelowTheSide) {
  EXPECT_EQ(wrap(10, 10), 0);
  EXPECT_EQ(wrap(-1e-17, 10), 0);
  EXPECT_EQ(wrap(23, 10), 3);
  EXPECT_EQ(wrap(-13, 10), 7);
}

TEST(Random, MatchesThePublishedPhiloxVector) {
  // From the known answers that come with Random123.
  EXPECT_THAT(Random(0x299f31d0a4093822).words(0x85a308d3243f6a88, 0x0370734413198a2e),
              testing::ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

TEST(Random, NormalsHaveTheGaussianMomentsAndStreamsAreUncorrelated) {
  constexpr int count = 100000;
  const Random a = Random(1).stream("a"), b = Random(1).stream("b");
  double mean = 0, second = 0, fourth = 0, cross = 0;
  for (int id = 0; id < count; ++id) {
    const double x = a.normals(id)[id % 4];
    mean += x / count;
    second += x * x / count;
    fourth += std::pow(x, 4) / count;
    cross += x * b.normals(id)[id % 4] / count;
  }
  const double error = 4 / std::sqrt(count);
  EXPECT_NEAR(mean, 0, error);
  EXPECT_NEAR(second, 1, std::sqrt(2) * error);
  EXPECT_NEAR(fourth, 3, std::sqrt(96) * error);
  EXPECT_NEAR(cross, 0, error);
}

TEST(Random, ThePoissonQuantileInvertsTheCumulativeDistribution) {
  for (const double mean : {1e-3, 0.7, 12.0, 99.9, 100.0, 900.0, 3e4}) {
    for (const double uniform : {1e-9, 0.01, 0.3, 0.5, 0.99, 1 - 1e-7}) {
      const auto count = static_cast<unsigned>(poisson_quantile(mean, uniform));
      EXPECT_GE(gsl_cdf_poisson_P(count, mean), uniform) << mean;
      EXPECT_TRUE(count == 0 || gsl_cdf_poisson_P(count - 1, mean) < uniform) << mean;
    }
  }
}

TEST(Prior, TheQuantileInvertsTheIntegralOfTheDensity) {
  for (const Prior& prior : {Prior::uniform(-1, 3), Prior::log_uniform(0.1, 10), Prior::normal(1, 2, 0, 9),
                             Prior::normal(0, 1, 10, 12)}) {
    constexpr int steps = 20000;
    const double step = (prior.quantile(0.7) - prior.min()) / steps;
    double integral = 0;
    for (int i = 0; i < steps; ++i)
      integral += step * std::exp(prior.log_density(prior.min() + (i + 0.5) * step));
    EXPECT_NEAR(integral, 0.7, 1e-6);
    EXPECT_EQ(prior.log_density(prior.max() + 1), -INFINITY);
  }
  EXPECT_NEAR(Prior::normal(1, 2, -INFINITY, INFINITY).quantile(0.975), 1 + 2 * 1.959964, 1e-6);
}

TEST(Samples, ChainsAreWrittenAsGetDistReadsThem) {
  const Scratch scratch;
  const Samples samples{"mcmc",
                        {{.name = "x", .latex = "$x_1$", .min = 0}, {.name = "a_b", .derived = true}},
                        {{{3}, {-2}, {0.5, 0.1}}}};
  samples.write_files(scratch.path(), "fit");
  EXPECT_EQ(read_bytes(scratch.path("chains/fit_1.txt")), "3 2 0.5 0.10000000000000001\n");
  EXPECT_EQ(read_bytes(scratch.path("chains/fit.paramnames")), "x x_1\na_b* \\mathrm{a\\_b}\n");
  EXPECT_EQ(read_bytes(scratch.path("chains/fit.ranges")), "x 0 N\na_b N N\n");
}

TEST(Samples, TheReportWeighsEachSample) {
  Samples samples{"mcmc",
                  {{.name = "x", .truth = 0.5}, {.name = "chi2", .derived = true}},
                  {{{3}, {-2}, {0, 4}}, {{1}, {-1}, {4, 2}}}};
  samples.data_points = 10;
  const Record brief = Samples::from_record(samples.to_record()).brief();
  const auto& x = brief.get<Record>("parameters").get<Record>("x");
  EXPECT_DOUBLE_EQ(x.get<double>("mean"), 1);
  EXPECT_DOUBLE_EQ(x.get<double>("std"), std::sqrt(3));
  EXPECT_DOUBLE_EQ(x.get<double>("pull"), 0.5 / std::sqrt(3));
  EXPECT_EQ(x.get<double>("median"), 0);
  EXPECT_THAT(samples.text(), HasSubstr("chi2 = 2.0 for 9 degrees of freedom"));
}

}  // namespace
}  // namespace cosmoloom::test
