#include <cosmoloom/basis.hpp>
#include <cosmoloom/covariance.hpp>

#include <numbers>
#include <random>

#include "measure.hpp"
#include "models/bao/iteration.hpp"
#include "models/bases/fine_pairs.hpp"

namespace cosmoloom::test {
namespace {

/// A peak like the acoustic one.
double peak(double r) { return std::exp(-(r - 100) * (r - 100) / (2 * 8 * 8)) / (r * r); }

/// Beyond the peak alone, what a fit must see through.
double observed(double r, double alpha) { return 120 * peak(alpha * r) + 30 / (r * r) - 0.2 / r + 0.001; }

Summary fiducial(double high = 200) {
  Summary xi{.statistic = "peak", .axes = {{.name = "r"}}};
  for (double r = 20; r <= high; r += 0.5) {
    xi.axes[0].values.push_back(r);
    xi.values.push_back(30 * peak(r));
  }
  return xi;
}

/// Scattered couples whose separations are drawn from a normal distribution, so that ξ(r) ∝ peak(alpha r).
Catalog couples(double alpha) {
  constexpr double side = 4000;
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  std::uniform_real_distribution<double> uniform(0, side);
  std::vector<std::array<double, 3>> points;
  for (int i = 0; i < 20'000; ++i) {
    const std::array one{uniform(engine), uniform(engine), uniform(engine)};
    std::array other{normal(engine), normal(engine), normal(engine)};
    const double scale = (100 + 8 * normal(engine)) / alpha / std::hypot(other[0], other[1], other[2]);
    for (std::size_t a = 0; a < 3; ++a) other[a] = wrap(one[a] + scale * other[a], side);
    points.insert(points.end(), {one, other});
  }
  return catalog_of(points, cube(side));
}

TEST(ContinuousBao, ConvergesToTheDilationOfExactPairsFromEitherSide) {
  const models::BaoTemplate xi(fiducial());
  const models::PairSample box(catalog_of({}, cube(1000)), {});
  const auto randoms = std::make_shared<const models::PairSums>(
      models::FinePairs(models::bao_basis(xi, 1, 36, 156), false, Precision::automatic)
          .scattered(box, nullptr));
  for (const double alpha : {0.95, 1.04}) {
    models::PairSums data = *randoms;
    for (std::size_t i = 0; i < data.r.size(); ++i) data.values[i] *= 1 + observed(data.r[i], alpha);
    const models::PairRatio ratio{{{1, std::make_shared<const models::PairSums>(data)}, {-1, randoms}},
                                  randoms};
    for (const double start : {0.9, 1.0, 1.1}) {
      const models::BaoEstimate estimate =
          models::iterate_bao(xi, ratio, {36, 156, start, {0.8, 1.2}, 1e-5, 30});
      EXPECT_EQ(estimate.failure, "");
      EXPECT_NEAR(estimate.alpha, alpha, 1e-6);
      EXPECT_THAT(estimate.last.amplitudes, Pointwise(DoubleNear(2e-3), {4, 0, 3, -2, 1}));
    }
  }
}

TEST(ContinuousBao, FindsTheDilationOfACatalogueFromEitherSide) {
  const Catalog catalog = couples(1.04);
  std::vector<double> found;
  for (const double start : {0.96, 1.12}) {
    const Summary result = run("continuous_bao", fmt::format(R"("alpha_start": {})", start), catalog,
                               {{"template", fiducial()}});
    found.push_back(result.values[0]);
    EXPECT_EQ(result.extras.get<std::int64_t>("converged"), 1);
    EXPECT_EQ(result.extras.numbers("alpha_guesses").front(), start);
    EXPECT_EQ(result.extras.numbers("alpha_estimates").back(), result.values[0]);
  }
  EXPECT_NEAR(found[0], 1.04, 0.005);  // The scatter between seeds is about 0.0015
  EXPECT_NEAR(found[0], found[1], 1e-5);

  const auto basis =
      call<Basis>("bao_basis", fmt::format(R"({{"alpha": {}}})", found[0]), {{"template", fiducial()}});
  const auto amplitudes =
      run("continuous_correlation", "", catalog, {{"basis", basis}}).extras.numbers("amplitudes");
  EXPECT_NEAR(amplitudes[1] / amplitudes[0], 0, 1e-4);
}

TEST(ContinuousBao, SaysWhenItDoesNotConverge) {
  const Ports ports{{"template", fiducial()}};
  const Catalog catalog = couples(1.04);
  EXPECT_THAT(run("continuous_bao", R"("alpha_max": 1.02)", catalog, ports).caveat,
              HasSubstr("end of its range"));
  EXPECT_THAT(run("continuous_bao", R"("max_iterations": 2)", catalog, ports).caveat,
              HasSubstr("still moving"));
  EXPECT_THAT(run("continuous_bao", "", catalog_of({}, cube(1000)), ports).values, ElementsAre(IsNan()));
  EXPECT_REFUSED(run("continuous_bao", "", catalog, {{"template", fiducial(160)}}),
                 "runs from 28.8 to 187.2");
}

class BinnedBao : public testing::Test {
 protected:
  static constexpr std::size_t bins = 15;
  static constexpr double error = 2e-4;

  BinnedBao() {
    for (std::size_t i = 0; i <= bins; ++i) data.axes[0].edges.push_back(36 + 8.0 * i);
    std::vector<double> matrix(bins * bins);
    for (std::size_t i = 0; i < bins; ++i) {
      double sum = 0, volume = 0;
      for (double r = 36.004 + 8 * i; r < 44 + 8 * i; r += 0.008) {
        sum += r * r * observed(r, 0.97);
        volume += r * r;
      }
      data.axes[0].values.push_back(40 + 8.0 * i);
      data.values.push_back(sum / volume);
      matrix[i * bins + i] = error * error;
    }
    covariance = {data, matrix};
  }

  Summary fit(const Summary& xi, std::string_view options = "") const {
    return call<Summary>("binned_bao", options,
                         {{"correlation", xi}, {"covariance", covariance}, {"template", fiducial()}});
  }

  Summary data{.statistic = "correlation", .axes = {{.name = "r"}}};
  Covariance covariance;
};

TEST_F(BinnedBao, RecoversTheDilationOfExactBinsAndSkipsMaskedOnes) {
  data.mask.assign(bins, true);
  data.mask[3] = false;
  data.values[3] = NAN;
  const Summary result = fit(data);
  EXPECT_NEAR(result.values[0], 0.97, 1e-6);
  EXPECT_NEAR(result.extras.get<double>("chi2"), 0, 1e-6);
  EXPECT_EQ(result.extras.get<std::int64_t>("degrees_of_freedom"), 9);
  EXPECT_THAT(result.extras.numbers("coefficients"), Pointwise(DoubleNear(1e-3), {4.0, 30.0, -0.2, 0.001}));
}

TEST_F(BinnedBao, IntervalIsTheScatterOfFitsToNoisyBins) {
  std::mt19937_64 engine(2);
  std::normal_distribution<double> noise(0, error);
  constexpr int draws = 150;
  double variance = 0;
  for (int i = 0; i < draws; ++i) {
    Summary noisy = data;
    for (double& value : noisy.values) value += noise(engine);
    variance += std::pow(fit(noisy).values[0] - 0.97, 2) / draws;
  }
  const Record extras = fit(data).extras;
  const double half_width = (extras.get<double>("alpha_high") - extras.get<double>("alpha_low")) / 2;
  EXPECT_NEAR(std::sqrt(variance) / half_width, 1, 3 / std::sqrt(2.0 * draws));
}

TEST_F(BinnedBao, SaysWhenTheBestDilationIsOutOfRange) {
  EXPECT_THAT(fit(data, R"({"alpha_min": 1})").caveat, HasSubstr("does not rise by 1"));
  EXPECT_REFUSED(fit(fiducial()), "with their edges");
}

}  // namespace
}  // namespace cosmoloom::test
