#include <gsl/gsl_bspline.h>
#include <gsl/gsl_linalg.h>
#include <cosmoloom/basis.hpp>
#include <nlohmann/json.hpp>

#include <atomic>
#include <functional>
#include <numbers>

#include "graph/engine.hpp"
#include "measure.hpp"
#include "models/bases/functions.hpp"

namespace cosmoloom::test {
namespace {

constexpr auto type = "continuous_correlation";

using Functions = std::function<std::vector<double>(const BrutePair&, const Catalog&, const Catalog&)>;

/// GSL's B-splines on even knots; zeros outside the range.
Functions gsl_splines(double low, double high, std::size_t count, std::size_t degree = 3) {
  const std::shared_ptr<gsl_bspline_workspace> splines(gsl_bspline_alloc(degree + 1, count - degree + 1),
                                                       gsl_bspline_free);
  gsl_bspline_knots_uniform(low, high, splines.get());
  return [=](const BrutePair& pair, const Catalog&, const Catalog&) {
    std::vector<double> values(count);
    auto view = gsl_vector_view_array(values.data(), count);
    if (pair.r >= low && pair.r <= high) gsl_bspline_eval(pair.r, &view.vector, splines.get());
    return values;
  };
}

/// The estimator's equations, summed pair by pair.
class DirectSums {
 public:
  DirectSums(Functions functions, std::size_t size, double reach)
      : functions_(std::move(functions)), reach_(reach), vector_(size), tensor_(size * size) {}

  void add(const BrutePair& pair, const Catalog& a, const Catalog& b, double to_vector, double to_tensor) {
    if (pair.r >= reach_) return;
    const std::vector<double> f = functions_(pair, a, b);
    for (std::size_t k = 0; k < f.size(); ++k) {
      vector_[k] += to_vector * pair.weight * f[k];
      for (std::size_t l = 0; l < f.size() && to_tensor != 0; ++l) {
        tensor_[k * f.size() + l] += to_tensor * pair.weight * f[k] * f[l];
      }
    }
  }
  DirectSums& add(const Catalog& a, const Catalog* b, double to_vector, double to_tensor = 0) {
    const double total = all_pairs(a, b);
    for_each_pair(a, b, a.box ? std::optional(Axis::z) : std::nullopt, [&](const BrutePair& pair) {
      add(pair, a, b != nullptr ? *b : a, to_vector / total, to_tensor / total);
    });
    return *this;
  }
  /// The terms of uniform randoms in a box, for functions of r, by the midpoint rule.
  DirectSums& add_uniform(double low, double volume) {
    constexpr int steps = 60000;
    const double step = (reach_ - low) / steps;
    for (int i = 0; i < steps; ++i) {
      const double r = low + (i + 0.5) * step, share = 4 * std::numbers::pi * r * r * step / volume;
      add({0, 0, r, 0, 0, 0, share}, {}, {}, -1, 1);
    }
    return *this;
  }
  std::vector<double> amplitudes() {
    auto matrix = gsl_matrix_view_array(tensor_.data(), vector_.size(), vector_.size());
    auto solution = gsl_vector_view_array(vector_.data(), vector_.size());
    gsl_linalg_HH_svx(&matrix.matrix, &solution.vector);
    return vector_;
  }

 private:
  Functions functions_;
  double reach_;
  std::vector<double> vector_, tensor_;
};

std::vector<double> amplitudes(const std::string& options, const Catalog& catalog, const Ports& more = {}) {
  return call<Summary>("basis_amplitudes", "", {{"correlation", run(type, options, catalog, more)}}).values;
}

TEST(Continuous, WithTophatsEqualsEachBinnedEstimator) {
  const Catalog data = survey(300, 1),
                box = with_random_column(uniform_catalog(900, cube(50), 2), "weight", 0, 1, 3);
  const std::vector<std::pair<Catalog, Ports>> cases{
      {box, {}},
      {box, {{"with", uniform_catalog(500, cube(50), 4)}}},
      {data, {{"randoms", survey(900, 5)}}},
      {data, {{"with", survey(200, 6)}, {"randoms", survey(900, 5)}, {"with_randoms", survey(700, 7)}}}};
  for (const auto& [catalog, ports] : cases) {
    for (const std::string name : {"landy_szalay", "natural", "davis_peebles", "hewett"}) {
      const std::string estimator = R"(, "estimator": ")" + name + '"';
      EXPECT_THAT(exact(type, R"("basis": {"tophat": [0, 3, 4, 11, 25]}, "r": [0, 3, 10, 25])" + estimator,
                        catalog, ports),
                  Pointwise(DoubleNear(1e-12),
                            exact("correlation", R"("r": [0, 3, 4, 11, 25])" + estimator, catalog, ports)));
    }
  }
}

TEST(Continuous, ConditionNumberOfTophatsIsTheRatioOfTheirVolumes) {
  const Summary xi = run(type, R"("basis": {"tophat": [0, 1, 2, 3]})", uniform_catalog(50, cube(10), 1));
  EXPECT_NEAR(xi.extras.get<double>("condition_number"), 19, 1e-10);
}

TEST(Continuous, SplinesOfAnyDegreeMatchADirectSumOverPairs) {
  const Catalog data = survey(300, 1), randoms = survey(600, 2);
  for (const std::size_t degree : {0, 1, 3, 5}) {
    const auto expected = DirectSums(gsl_splines(4, 24, 8, degree), 8, 24)
                              .add(data, nullptr, 1)
                              .add(data, &randoms, -2)
                              .add(randoms, nullptr, 1, 1)
                              .amplitudes();
    const auto basis =
        fmt::format(R"("basis": {{"spline": {{"min": 4, "max": 24, "count": 8, "degree": {}}}}})", degree);
    EXPECT_THAT(amplitudes(basis, data, {{"randoms", randoms}}), Pointwise(DoubleNear(1e-6), expected))
        << degree;
  }
}

TEST(Continuous, SplinesInABoxMatchADirectSumOverPairs) {
  const Catalog data = uniform_catalog(1000, cube(50), 3);
  const auto expected =
      DirectSums(gsl_splines(10, 25, 8), 8, 25).add(data, nullptr, 1).add_uniform(10, 125'000).amplitudes();
  EXPECT_THAT(amplitudes(R"("basis": {"spline": {"min": 10, "max": 25, "count": 8}})", data),
              Pointwise(DoubleNear(1e-6), expected));
}

TEST(Continuous, ManyPairsThatAreOnlyCountedGiveTheSameSplines) {
  const Catalog data = uniform_catalog(12'000, cube(50), 3);
  const std::string basis = R"("basis": {"spline": {"min": 10, "max": 24, "count": 8}})";
  const std::vector<double> counted = run(type, basis, data).values, summed = exact(type, basis, data);
  EXPECT_NE(counted, summed);
  EXPECT_THAT(counted, Pointwise(DoubleNear(1e-5), summed));
}

TEST(Continuous, AnInvertibleRemixOfAPluginsBasisChangesNothing) {
  const Basis splines = models::spline_basis({2, 5, 12, 20}, 2);
  Basis remixed = splines;
  remixed.radial = [&](double r, std::span<double> f) {
    splines.radial(r, f);
    for (std::size_t k = 1; k < f.size(); ++k) f[k] = 1e3 * f[k] - 0.7 * f[k - 1];
    f[0] = 1e-6 * f[0] + 1e-9 * f[3];
  };
  const Catalog data = survey(300, 1), randoms = survey(600, 2);
  const auto xi = exact(type, R"("basis": {"spline": {"knots": [2, 5, 12, 20], "degree": 2}})", data,
                        {{"randoms", randoms}});
  EXPECT_THAT(exact(type, R"("weighted": true)", data, {{"randoms", randoms}, {"basis", remixed}}),
              Pointwise(DoubleNear(1e-9), xi));
}

TEST(Continuous, ATableIsJoinedByStraightLines) {
  const Scratch scratch;
  const std::string table = scratch.write("basis.txt", "# r a b c\n2 1 2 0\n5 1 5 0\n20 1 20 3\n");
  const Catalog data = uniform_catalog(400, cube(50), 4);
  EXPECT_THAT(exact(type, fmt::format(R"("basis": {{"table": "{}"}})", table), data),
              Pointwise(DoubleNear(1e-10),
                        exact(type, R"("basis": {"spline": {"knots": [2, 5, 20], "degree": 1}})", data)));
}

TEST(Continuous, LegendreAndMassFactorsMatchADirectSumOverPairs) {
  const auto massive = [](std::size_t size, unsigned seed) {
    return with_random_column(survey(size, seed), "mass", 1e12, 1e14, seed + 200);
  };
  const Catalog d1 = massive(200, 1), d2 = massive(150, 2), randoms = massive(400, 3);
  const Functions radial = gsl_splines(5, 25, 3, 2);
  const Functions all = [&](const BrutePair& pair, const Catalog& a, const Catalog& b) {
    const double u = std::log10(a.reals("mass")[pair.i] / 3e13),
                 v = std::log10(b.reals("mass")[pair.j] / 3e13);
    std::vector<double> values;
    for (const double legendre : {1.0, 1.5 * pair.mu * pair.mu - 0.5}) {
      for (const double marks : {1.0, u + v, u * v}) {
        for (const double f : radial(pair, a, b)) values.push_back(legendre * marks * f);
      }
    }
    return values;
  };
  const std::string basis =
      R"("basis": {"spline": {"min": 5, "max": 25, "count": 3, "degree": 2}, "ell": [0, 2],
      "property": {"column": "mass", "log": true, "pivot": 3e13}})";
  EXPECT_THAT(amplitudes(basis, d1, {{"randoms", randoms}}),
              Pointwise(DoubleNear(1e-5), DirectSums(all, 18, 25)
                                              .add(d1, nullptr, 1)
                                              .add(d1, &randoms, -2)
                                              .add(randoms, nullptr, 1, 1)
                                              .amplitudes()));
  EXPECT_THAT(
      amplitudes(basis + R"(, "estimator": "davis_peebles")", d1, {{"with", d2}, {"with_randoms", randoms}}),
      Pointwise(DoubleNear(1e-5),
                DirectSums(all, 18, 25).add(d1, &d2, 1).add(d1, &randoms, -1, 1).amplitudes()));
}

TEST(Continuous, LegendreTophatsInABoxAreTheMultipolesOfFineBins) {
  const Catalog data = uniform_catalog(600, cube(50), 5);
  const Summary xi =
      run(type, R"("basis": {"tophat": [2, 9, 20], "ell": [0, 2, 4]}, "r": [5, 15], "los": "x")", data);
  EXPECT_THAT(xi.axis("ell").values, ElementsAre(0, 2, 4));
  EXPECT_THAT(xi.values,
              Pointwise(DoubleNear(3e-5), exact("correlation_multipoles",
                                                R"("s": [2, 9, 20], "mu_bins": 10000, "los": "x")", data)));
}

TEST(Continuous, BinsOfAPropertyInABoxGiveTheCorrelationsOfTheSubsamples) {
  const Catalog data = with_random_column(
      with_random_column(uniform_catalog(600, cube(50), 6), "magnitude", -22, -19, 7), "weight", 0.5, 2, 8);
  std::array<std::vector<std::size_t>, 3> rows;
  for (std::size_t i = 0; i < data.size(); ++i)
    rows[static_cast<std::size_t>(data.reals("magnitude")[i] + 22)].push_back(i);
  const Catalog bright = data.take(rows[0]), faint = data.take(rows[1]);
  const std::string r = R"("r": [2, 15])";
  EXPECT_THAT(
      exact(
          type,
          R"("basis": {"tophat": [2, 15], "property": {"column": "magnitude", "edges": [-22, -21, -20]}}, "r": 5)",
          data),
      Pointwise(DoubleNear(1e-11),
                {exact("correlation", r, bright)[0], exact("correlation", r, bright, {{"with", faint}})[0],
                 exact("correlation", r, faint)[0]}));
}

TEST(Continuous, OfPoissonPointsIsZeroUpToTheEndsOfItsRange) {
  EXPECT_THAT(run(type, R"("basis": {"spline": {"min": 6, "max": 12, "count": 4}})",
                  uniform_catalog(30'000, cube(100), 9))
                  .values,
              Each(DoubleNear(0, 0.015)));
}

TEST(Continuous, PreparesTheRandomsOnceForAllRealisations) {
  std::atomic<int> of_data = 0, of_randoms = 0;
  Basis basis = models::tophat_basis({1, 3, 5});
  basis.marks = {{"1", [&](const Catalog& catalog) {
                    ++(catalog.size() == 500 ? of_randoms : of_data);
                    return std::vector<double>(catalog.size(), 1);
                  }}};
  const Graph graph(Document(parse_json(R"({"nodes": {
        "data": {"type": "uniform_points", "box": 10, "count": 100},
        "xi": {"type": "continuous_correlation", "catalog": "@data", "randoms": "@randoms", "basis": "@basis"},
        "amplitudes": {"type": "basis_amplitudes", "correlation": "@xi"},
        "covariance": {"type": "mock_covariance", "model": "@amplitudes", "mocks": 20}},
        "outputs": "covariance"})",
                                        "pipeline"),
                             {}),
                    Registry::standard(), {{"basis", basis}, {"randoms", uniform_catalog(500, cube(10), 1)}});
  const Fingerprints fingerprints(graph, false);
  Journal journal(nullptr);
  Engine(graph, fingerprints, journal).evaluate(graph.outputs[0]);
  EXPECT_EQ(of_data, 20);
  EXPECT_EQ(of_randoms, 1);
}

TEST(Continuous, RefusesABasisThatIsSingularOrMalformed) {
  const Catalog box = uniform_catalog(100, cube(50), 1);
  const Scratch scratch;
  const auto table = [&](std::string_view rows) {
    return fmt::format(R"("basis": {{"table": "{}"}})", scratch.write("basis.txt", rows));
  };
  EXPECT_REFUSED(run(type, table("1 1 2\n5 3 6\n9 2 4\n"), box), "is singular from 1 to 9 Mpc/h");
  EXPECT_REFUSED(run(type, table("1 1\n5 3\n4 2\n"), box), "line 3: r is 4");
  EXPECT_REFUSED(
      run(type, R"("basis": {"tophat": [1, 90, 99]})", survey(20, 1), {{"randoms", survey(50, 2)}}),
      "function 1 is 0 for every random pair");
  EXPECT_REFUSED(run(type, R"("basis": {"tophat": [1, 26]})", box), "more than half the box");
  EXPECT_REFUSED(run(type, R"("basis": {"tophat": [1, 9]}, "r": 10)", box), "the basis only from 1 to 9");
  EXPECT_REFUSED(run(type, R"("basis": {"spline": {"min": 1, "max": 9, "count": 3}})", box),
                 "must be from 4");
  EXPECT_REFUSED(run(type, R"("basis": {"ell": [0, 2]})", box), "exactly one of");
  EXPECT_REFUSED(run(type, R"("basis": {"tophat": [1, 9], "ell": [0, 1]})", box), "even");
  EXPECT_REFUSED(run(type, R"("basis": {"tophat": [1, 9], "property": {"column": "mass", "pivot": 1}})", box),
                 "mass");
  const Basis undefined{"mine", 1, {1, 9}, [](double r, std::span<double> f) { f[0] = std::log(r - 2); }};
  EXPECT_REFUSED(run(type, "", box, {{"basis", undefined}}), "function 0 of the basis (mine) is");
}

}  // namespace
}  // namespace cosmoloom::test
