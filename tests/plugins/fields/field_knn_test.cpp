#include "graph/call.hpp"
#include "models/fields/mesh.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <gsl/gsl_cdf.h>
#include <cosmoloom/summary.hpp>

namespace cosmoloom {
namespace {

using std::numbers::pi;
using test::cube;
using testing::DoubleNear;
using testing::Pointwise;

Field wave(double amplitude) {
  const Mesh mesh{cube(30), {15, 17, 19}};
  return models::field_of(mesh, [&](std::size_t i) {
    return amplitude * std::cos(2 * pi / 30 * models::position_of(mesh, i)[0]);
  });
}

TEST(FieldKnn, AWaveGivesTheMeanOfItsPoissonTailsAtAnyRank) {
  const std::vector<unsigned> ranks{1, 2, 3, 7, 32, 33, 150};
  std::vector<double> expected;
  for (const unsigned k : ranks) {
    for (const double r : {4.0, 8.0, 12.0}) {
      const double x = 2 * pi / 30 * r, window = 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
      double sum = 0;
      for (int i = 0; i < 15; ++i) {
        const double mean = 0.02 * 4 * pi / 3 * r * r * r * (1 + 1.25 * window * std::cos(2 * pi * i / 15));
        sum += mean > 0 ? gsl_cdf_poisson_Q(k - 1, mean) : 0;
      }
      expected.push_back(sum / 15);
    }
  }
  const auto cdf = call<Summary>(
      "field_knn",
      R"({"density": 0.02, "k": [1, 2, 3, 7, 32, 33, 150], "r": [4, 8, 12], "uniform_cells": false})",
      {{"field", wave(1.25)}});
  EXPECT_THAT(cdf.values, Pointwise(DoubleNear(2e-5), expected));
  EXPECT_THAT(cdf.extras.numbers("clipped_share"), testing::ElementsAre(DoubleNear(2.0 / 15, 1e-12), 0, 0));
  EXPECT_THAT(cdf.caveat, test::HasSubstr("negative weight"));
}

/// Expects the mean of 30 measurements within 4 of its standard errors.
void expect_mean(const Summary& predicted, FunctionRef<Summary(int seed)> measure) {
  constexpr int draws = 30;
  std::vector<double> sums(predicted.values.size()), squares = sums;
  for (int seed = 0; seed < draws; ++seed) {
    const Summary one = measure(seed);
    require_same_bins(predicted, "the prediction", one, "the measurement");
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += one.values[i], squares[i] += one.values[i] * one.values[i];
  }
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const double mean = sums[i] / draws, error = std::sqrt((squares[i] / draws - mean * mean) / (draws - 1));
    EXPECT_NEAR(predicted.values[i], mean, 4 * error) << predicted.label(i);
    EXPECT_LT(error, 0.003);
  }
}

TEST(FieldKnn, PredictsWhatIsMeasuredOnPoissonSamples) {
  const auto spectrum = call<LinearSpectrum>(
      "linear_spectrum",
      R"({"cosmology": {"Omega_m": 0.3, "h": 0.7, "Omega_b": 0.05, "n_s": 0.96, "sigma8": 0.8}})");
  const auto lognormal = [&](double bias) {
    return call<Field>("lognormal_field", fmt::format(R"({{"box": 200, "mesh": 40, "bias": {}}})", bias),
                       {{"spectrum", spectrum}});
  };
  const Field first = lognormal(1.5), second = lognormal(1);
  const auto sample = [](const Field& field, double density, int seed) {
    return call<Catalog>("poisson_sample", fmt::format(R"({{"density": {}, "seed": {}}})", density, seed),
                         {{"field", field}});
  };
  expect_mean(
      call<Summary>("field_knn", R"({"density": 3e-4, "k": [1, 2, 3], "r": [12, 16]})", {{"field", first}}),
      [&](int seed) {
        return call<Summary>("knn", R"({"k": [1, 2, 3], "r": [12, 16], "queries": {"grid": 27}})",
                             {{"catalog", sample(first, 3e-4, seed)}});
      });

  constexpr auto bins = R"("k": [[1, 1], [3, 1], [1, 2]], "r": [12, 16])";
  // The queries are the prediction's own, since a fixed catalogue does not average their scatter away.
  std::vector<std::array<double, 3>> points;
  for (std::size_t i = 0; i < first.mesh.size(); ++i) points.push_back(models::position_of(first.mesh, i));
  const Catalog queries = test::catalog_of(points, first.mesh.box);
  const auto joint = [&](const Catalog& catalog, int seed) {
    return call<Summary>(
        "joint_knn", fmt::format("{{{}}}", bins),
        {{"catalog", catalog}, {"with", sample(second, 2e-4, 100 + seed)}, {"queries", queries}});
  };
  expect_mean(
      call<Summary>("joint_field_knn", fmt::format(R"({{{}, "density": 3e-4, "with_density": 2e-4}})", bins),
                    {{"field", first}, {"with_field", second}}),
      [&](int seed) { return joint(sample(first, 3e-4, seed), seed); });
  const Catalog fixed = sample(first, 3e-4, 0);
  expect_mean(call<Summary>("joint_field_knn", fmt::format(R"({{{}, "with_density": 2e-4}})", bins),
                            {{"catalog", fixed}, {"with_field", second}}),
              [&](int seed) { return joint(fixed, seed); });
}

TEST(FieldKnn, RadiiThatTheMeshCannotResolveAreRefused) {
  const auto predict = [](std::string_view options) {
    call_node("field_knn", options, {{"field", wave(0.1)}});
  };
  EXPECT_REFUSED(predict(R"({"density": 1, "k": 1, "r": [3]})"),
                 "two cells (4 Mpc/h); that needs a mesh of 20 points");
  EXPECT_REFUSED(predict(R"({"density": 1, "k": 1, "r": [16]})"), "half the box");
  EXPECT_REFUSED(predict(R"({"density": 1, "k": [2, 1], "r": [5]})"), "must rise");
}

}  // namespace
}  // namespace cosmoloom
