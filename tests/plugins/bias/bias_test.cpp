#include "graph/call.hpp"
#include "models/bias/components.hpp"
#include "models/fields/mesh.hpp"
#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/pipeline.hpp"

#include <cosmoloom/scalar.hpp>
#include <cosmoloom/summary.hpp>

#include <algorithm>
#include <numeric>

namespace cosmoloom {
namespace {

using models::BiasComponents;
using models::Biases;
using std::numbers::pi;
using testing::DoubleNear;
using testing::Pointwise;

constexpr auto sharp_deposit =
    R"({"mesh": 32, "assignment": "tsc", "interlace": true, "correct_window": true})";

Field linear_field(int seed, int points = 32) {
  const auto spectrum = call<LinearSpectrum>(
      "linear_spectrum",
      R"({"cosmology": {"Omega_m": 0.3, "h": 0.7, "Omega_b": 0.05, "n_s": 0.96, "sigma8": 0.8}})");
  return call<Field>("gaussian_field", fmt::format(R"({{"box": 160, "mesh": {}, "seed": {}}})", points, seed),
                     {{"spectrum", spectrum}});
}

void expect_same(const Field& a, const Field& b, double tolerance) {
  ASSERT_EQ(a.mesh, b.mesh);
  for (std::size_t i = 0; i < a.values.size(); ++i) ASSERT_NEAR(a.values[i], b.values[i], tolerance) << i;
}

class Heft : public testing::Test {
 protected:
  CallResult advect(const Catalog& carriers, std::string_view options = R"({"smoothing": 8})") const {
    return call_node("lagrangian_bias", options, {{"linear", linear}, {"particles", carriers}});
  }

  template <class T>
  T predict(std::string_view type, std::string_view options, const Biases& of,
            std::vector<NamedValue> inputs = {}) const {
    inputs.emplace_back("components", components);
    inputs.emplace_back("biases", of);
    return call<T>(type, options, inputs);
  }

  Field linear = linear_field(1);
  Catalog particles = call<Catalog>("lpt", R"({"redshift": 0.5})", {{"linear", linear}});
  BiasComponents components = advect(particles).value.as<BiasComponents>();
  Biases matter = call<Biases>("bias_parameters", "{}");
  Biases biases =
      call<Biases>("bias_parameters", R"({"b1": 0.9, "b2": 0.4, "bs2": -0.3, "bnabla2": -4, "noise": 0.1})");
  Catalog weighted = predict<Catalog>("bias_weights", "{}", biases);
};

TEST(LagrangianBias, TheWeightsOfTwoWavesHaveTheirClosedForm) {
  const Mesh mesh{test::cube(100), {10, 12, 8}};
  const double k = 2 * pi / 100;
  const auto waves = [&](std::size_t i) {
    const auto [x, y, z] = models::position_of(mesh, i);
    return std::pair(0.8 * std::cos(k * (x + y)), 0.6 * std::cos(k * z));
  };
  Field linear = models::field_of(mesh, [&](std::size_t i) { return waves(i).first + waves(i).second; });
  linear.redshift = 0;
  linear.cosmology = Cosmology{.Omega_m = 1};
  const auto particles = call<Catalog>("lpt", R"({"redshift": 1})", {{"linear", linear}});
  const auto weighted = call<Catalog>(
      "bias_weights", "{}",
      {{"components", call<BiasComponents>("lagrangian_bias", R"({"smoothing": 13})",
                                           {{"linear", linear}, {"particles", particles}})},
       {"biases", call<Biases>("bias_parameters", R"({"b1": 1.1, "b2": 2, "bs2": -3, "bnabla2": 50})")}});
  const double damping = std::exp(-k * k * 169 / 2), first = damping * damping / 2,
               second = damping / 2;  // D = 1/2
  const double variance = (std::pow(0.8 * first, 2) + std::pow(0.6 * second, 2)) / 2;
  for (std::size_t i = 0; i < mesh.size(); ++i) {
    const double u = first * waves(i).first, v = second * waves(i).second,
                 tidal = 2 * (u * u + v * v - u * v) / 3;
    ASSERT_NEAR(weighted.reals("weight")[i],
                1 + 1.1 * (u + v) + 2 * ((u + v) * (u + v) - variance) - 3 * (tidal - 2 * variance / 3) -
                    50 * k * k * (2 * u + v),
                1e-6);
  }
}

TEST_F(Heft, ZeroBiasesReturnTheMatterField) {
  expect_same(predict<Field>("bias_field", "{}", matter),
              call<Field>("deposit", sharp_deposit, {{"catalog", particles}}), 1e-6);
}

TEST_F(Heft, SummingComponentsEqualsDepositingTheWeights) {
  expect_same(predict<Field>("bias_field", "{}", biases),
              call<Field>("deposit", sharp_deposit, {{"catalog", weighted}}), 1e-4);
  const auto noise = weighted.reals("noise");
  EXPECT_NEAR(std::inner_product(noise.begin(), noise.end(), noise.begin(), 0.0) / 32768, 1, 0.03);
}

TEST_F(Heft, SummedSpectraEqualThoseOfTheWeightedParticles) {
  constexpr auto bins = R"("k": [0.05, 0.2, 0.5], "ell": [0, 2])";
  const std::string measuring = fmt::format(R"({{{}, "mesh": 32, "subtract_shot_noise": false}})", bins);
  const auto expect_equal = [](const Summary& predicted, const Summary& measured) {
    require_same_bins(predicted, "the prediction", measured, "the measurement");
    EXPECT_THAT(predicted.values, Pointwise(DoubleNear(0.05), measured.values));
    EXPECT_EQ(predicted.realisations, 0);
  };
  auto own = call<Summary>("power_spectrum", measuring, {{"catalog", weighted}});
  own.values[0] += 500, own.values[1] += 500;
  expect_equal(predict<Summary>("bias_power", fmt::format(R"({{{}, "shot_noise": 500}})", bins), biases),
               own);
  expect_equal(predict<Summary>("bias_power", fmt::format("{{{}}}", bins), biases, {{"with", matter}}),
               call<Summary>("power_spectrum", measuring, {{"catalog", weighted}, {"with", particles}}));

  const auto table =
      call<Summary>("component_spectra", fmt::format("{{{}}}", bins), {{"components", components}});
  ASSERT_EQ(table.values.size(), 21U * 4);
  EXPECT_EQ(table.axis("pair").labels[1], "matter*delta");
  const auto linear_tracer =
      predict<Summary>("bias_power", fmt::format("{{{}}}", bins), {{1, 2}}, {{"with", matter}});
  EXPECT_DOUBLE_EQ(linear_tracer.values[1], table.values[1] + 2 * table.values[5]);
}

TEST_F(Heft, TheKnnOfSummedComponentsIsThatOfTheirField) {
  const auto field = predict<Field>("bias_field", "{}", biases);
  constexpr auto single = R"("density": 3e-4, "k": [1, 2, 3], "r": [12, 20])";
  const auto cdf = predict<Summary>("bias_knn", fmt::format("{{{}}}", single), biases);
  EXPECT_THAT(cdf.values,
              Pointwise(DoubleNear(1e-6),
                        call<Summary>("field_knn", fmt::format(R"({{{}, "uniform_cells": false}})", single),
                                      {{"field", field}})
                            .values));
  constexpr auto joint = R"("density": 3e-4, "with_density": 1e-4, "k": [[2, 1]], "r": [12, 20])";
  EXPECT_THAT(
      predict<Summary>("joint_bias_knn", fmt::format("{{{}}}", joint), biases, {{"with", matter}}).values,
      Pointwise(DoubleNear(1e-6),
                call<Summary>("joint_field_knn", fmt::format(R"({{{}, "uniform_cells": false}})", joint),
                              {{"field", field}, {"with_field", predict<Field>("bias_field", "{}", matter)}})
                    .values));
  for (const int threads : {1, 2, 7}) {
    with_threads(threads, [&] {
      EXPECT_EQ(predict<Summary>("bias_knn", fmt::format("{{{}}}", single), biases).values, cdf.values);
    });
  }
}

TEST_F(Heft, TheKnnIsThatOfPoissonSamplesOfTheWeights) {
  constexpr auto bins = R"("k": [1, 2, 3], "r": [16])";
  constexpr int draws = 100;
  std::vector<double> mean(3);
  for (int seed = 0; seed < draws; ++seed) {
    const auto sample = call<Catalog>(
        "poisson_sample", fmt::format(R"({{"density": 2e-4, "seed": {}}})", seed), {{"catalog", weighted}});
    const auto cdf = call<Summary>("knn", fmt::format(R"({{{}, "queries": {{"grid": 21}}}})", bins),
                                   {{"catalog", sample}});
    for (std::size_t k = 0; k < 3; ++k) mean[k] += cdf.values[k] / draws;
  }
  // One sample of 800 scatters by up to 0.02; the matter's CDFs lie 0.05 or more away.
  EXPECT_THAT(predict<Summary>("bias_knn", fmt::format(R"({{{}, "density": 2e-4}})", bins), biases).values,
              Pointwise(DoubleNear(0.006), mean));
}

TEST_F(Heft, AnotherCodesIdsAndRowOrderGiveTheSameField) {
  std::vector<std::int64_t> ids;
  for (const std::int64_t id : particles.ids())
    ids.push_back(1 + id / 1024 + 32 * (id / 32 % 32) + 1024 * (id % 32));
  std::vector<std::size_t> rows(ids.size());
  std::iota(rows.rbegin(), rows.rend(), 0);
  particles.set("id", std::move(ids));
  const Catalog foreign = particles.take(rows);
  const CallResult result = advect(foreign, R"({"smoothing": 8, "first_id": 1, "id_order": "x_fastest"})");
  EXPECT_THAT(result.messages, testing::IsEmpty());
  expect_same(result.value.as<BiasComponents>().field(biases), components.field(biases), 1e-4);
  EXPECT_REFUSED(advect(foreign),
                 "ids run from 1 to 32768, but those of the linear field's lattice from 0 to 32767");
  EXPECT_REFUSED(advect(foreign, R"({"smoothing": 8, "first_id": 1})"),
                 "ids do not match the linear field's lattice");
}

TEST_F(Heft, FaultsAreNamed) {
  EXPECT_REFUSED(advect(particles, R"({"smoothing": 2})"), "below the spacing of the linear field (5 Mpc/h)");
  EXPECT_REFUSED(advect(particles, R"({"smoothing": 8, "mesh": 50000})"), "GB of memory");
  EXPECT_REFUSED(predict<Summary>("bias_knn", R"({"density": 1e-4, "k": 1, "r": [9]})", biases), "two cells");
  linear = linear_field(2);
  EXPECT_THAT(advect(particles).messages, testing::ElementsAre(test::HasSubstr("do not seem to have grown")));
  linear = linear_field(1, 16);
  EXPECT_REFUSED(advect(particles), "32768 particles, but the linear field's lattice of 16 x 16 x 16");
}

TEST(BiasPipeline, OnLargeScalesSigma8AndB1GiveKaisersPower) {
  constexpr auto source = R"({"parameters": {"sigma8": 0.8}, "outputs": ["linear_power", "power"], "nodes": {
    "pk": {"type": "linear_spectrum",
           "cosmology": {"Omega_m": 0.3, "h": 0.7, "Omega_b": 0.05, "n_s": 0.96, "sigma8": "$sigma8"}},
    "linear": {"type": "gaussian_field", "spectrum": "@pk", "box": 3000, "mesh": 32, "fixed_amplitude": true},
    "linear_power": {"type": "power_spectrum", "field": "@linear", "k": [0.002, 0.004]},
    "particles": {"type": "particle_mesh", "linear": "@linear", "redshift": 0, "steps": 2},
    "observed": {"type": "redshift_space", "catalog": "@particles"},
    "components": {"type": "lagrangian_bias", "linear": "@linear", "particles": "@observed", "smoothing": 0},
    "biases": {"type": "bias_parameters", "b1": 1},
    "power": {"type": "bias_power", "components": "@components", "biases": "@biases", "k": [0.002, 0.004],
              "independent": true}}})";
  test::Pipeline usual(source), lower(source, {"parameters.sigma8=0.4"});
  const auto power = usual.get<Summary>("power");
  EXPECT_EQ(power.realisations, 0);
  EXPECT_EQ(power.simulations, 1);
  EXPECT_NEAR(lower.get<Summary>("power").values[0] / power.values[0], 0.25, 0.002);
  const double f = std::pow(0.3, 0.55);
  EXPECT_NEAR(power.values[0] / usual.get<Summary>("linear_power").values[0], 4 + 4 * f / 3 + f * f / 5,
              0.05);
}

TEST(BiasFit, AnEmulatorKeepsTheCosmicVarianceOfAnIndependentModel) {
  // The model's box is as large as the data's, so adding its variance halves chi2.
  constexpr auto source =
      R"({"outputs": ["direct", "emulated"], "parameters": {"b1": {"value": 0.5, "prior": [0, 1]}}, "nodes": {
    "pk": {"type": "linear_spectrum", "cosmology": {"Omega_m": 0.3, "h": 0.7, "Omega_b": 0.05, "n_s": 0.96, "sigma8": 0.8}},
    "linear": {"type": "gaussian_field", "spectrum": "@pk", "box": 200, "mesh": 8, "seed": 1},
    "particles": {"type": "particle_mesh", "linear": "@linear", "redshift": 1, "steps": 2},
    "components": {"type": "lagrangian_bias", "linear": "@linear", "particles": "@particles", "smoothing": 0},
    "biases": {"type": "bias_parameters", "b1": "$b1"},
    "weighted": {"type": "bias_weights", "components": "@components", "biases": "@biases"},
    "tracers": {"type": "poisson_sample", "catalog": "@weighted", "density": 1e-4},
    "measured": {"type": "power_spectrum", "catalog": "@tracers", "mesh": 8, "k": [0.02, 0.05, 0.08, 0.11]},
    "covariance": {"type": "mock_covariance", "model": "@measured", "mocks": 20}, "data": {"type": "mock_data", "model": "@measured"},
    "model": {"type": "bias_power", "components": "@components", "biases": "@biases", "k": [0.02, 0.05, 0.08, 0.11]},
    "emulator": {"type": "polynomial_emulator", "model": "@model", "data": "@data", "covariance": "@covariance", "points": 100, "degree": 2},
    "fast": {"type": "emulate", "emulator": "@emulator", "parameters": {"b1": "$b1"}},
    "direct": {"type": "gaussian_likelihood", "model": "@model", "data": "@data", "covariance": "@covariance"},
    "emulated": {"type": "gaussian_likelihood", "model": "@fast", "data": "@data", "covariance": "@covariance"}}})";
  test::Pipeline shared(source), apart(source, {"nodes.model.independent=true"});
  for (const char* fit : {"direct", "emulated"})
    EXPECT_NEAR(apart.get<Scalar>(fit).value / shared.get<Scalar>(fit).value, 0.5, 0.01) << fit;
  EXPECT_THAT(apart.messages(), testing::HasSubstr("holds no cosmic variance"));
}

}  // namespace
}  // namespace cosmoloom
