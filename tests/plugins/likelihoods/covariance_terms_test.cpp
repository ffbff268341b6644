#include <cosmoloom/covariance.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "graph/call.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

Summary noise_free(std::vector<double> values) {
  Summary summary{.statistic = "test", .axes = {{"i"}}, .values = std::move(values), .realisations = 0};
  for (std::size_t i = 0; i < summary.values.size(); ++i)
    summary.axes[0].values.push_back(static_cast<double>(i));
  return summary;
}

/// With the error DᵀD, for `deviations` D.
Summary from_box(std::vector<double> values, std::vector<double> deviations, std::uint64_t box = 7) {
  const std::size_t n = values.size();
  std::vector<double> covariance(n * n);
  for (std::size_t row = 0; row < deviations.size(); row += n) {
    for (std::size_t i = 0; i < n * n; ++i)
      covariance[i] += deviations[row + i / n] * deviations[row + i % n];
  }
  Summary summary = noise_free(std::move(values));
  summary.model_error = ModelError::of(std::move(covariance));
  summary.model_error->deviations = std::move(deviations);
  summary.model_error->box_fingerprint = box;
  return summary;
}

std::vector<double> numbers_in(const Shared<double>& shared) { return {shared.begin(), shared.end()}; }

/// Data of 0 in two bins, with a published variance of 4 in each.
struct CovarianceTerms : testing::Test {
  Covariance published(std::string_view more = "") const {
    return call<Covariance>("read_covariance",
                            fmt::format(R"({{"path": "{}"{}}})", scratch.write("c.txt", "4 0\n0 4\n"), more),
                            {{"like", data}});
  }
  Scalar likelihood(const Covariance& covariance, std::string_view options = "",
                    std::string_view type = "gaussian_likelihood") {
    const CallResult result =
        call_node(type, options, {{"model", model}, {"data", data}, {"covariance", covariance}});
    notes = result.messages;
    return result.value.as<Scalar>();
  }

  Scratch scratch;
  Summary data = noise_free({0, 0}), model = noise_free({2, 4});
  std::vector<std::string> notes;
};

TEST_F(CovarianceTerms, APublishedCovarianceIsUsedAsGivenAgainstAMock) {
  model.realisations = 1;
  for (const std::optional<double> volume : {std::optional<double>(), std::optional(1e6)}) {
    model.volume = volume;
    EXPECT_EQ(likelihood(Covariance::from_record(published().to_record())).detail("chi2"), 5);
    EXPECT_THAT(
        notes,
        ElementsAre(HasSubstr("is not added to the covariance, because the data's volume is unknown")));
    EXPECT_DOUBLE_EQ(likelihood(published(R"(, "mocks": 11)"), "", "t_likelihood").value,
                     -5.5 * std::log(1.5));
  }
  // Likewise one that was made by hand, or by a jackknife.
  EXPECT_EQ(likelihood(Covariance{data, std::vector<double>{4, 0, 0, 4}}).detail("chi2"), 5);
}

TEST_F(CovarianceTerms, EachTermIsListed) {
  data.volume = 1e6;
  model.volume = 4e6;
  model.realisations = 1;
  data.number_density = model.number_density = 1;
  model.model_error = ModelError::of(std::vector<double>{2, 0, 0, 2});
  // Hartlap's factor is 6/3, so the variance is 4 * 2 * (1 + 1/4) + 2.
  EXPECT_DOUBLE_EQ(likelihood(published(R"(, "mocks": 7)"), R"({"density_error": 0.1})").value, -10.0 / 12);
  EXPECT_THAT(
      notes,
      UnorderedElementsAre(
          HasSubstr("multiplied by 2, Hartlap's factor for 2 bins from 7 mocks"),
          HasSubstr("as 0.25 times the covariance: that is for 1e+06 (Mpc/h)^3, and the model for 4e+06"),
          HasSubstr("7 mocks or regions are few"), HasSubstr("an emulator's"),
          HasSubstr("number density, with an error of 10%")));
}

TEST_F(CovarianceTerms, ScalingMocksToTheDataIsNoted) {
  Covariance mocks{data, std::vector<double>{4, 0, 0, 4}};
  mocks.mean.volume = 1e6;
  EXPECT_EQ(likelihood(mocks).detail("chi2"), 5);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("taken to be that of the covariance's mocks")));
  data.volume = 4e6;
  EXPECT_EQ(likelihood(mocks).detail("chi2"), 20);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("multiplied by 0.25")));
}

TEST_F(CovarianceTerms, TheVarianceOfTheModelsBoxEntersWithItsDeterminant) {
  // The total is {9, 2; 2, 8}, of determinant 68.
  model = Summary::from_record(from_box({2, 4}, {2, 0, 1, 2}, ~std::uint64_t{0}).to_record());
  EXPECT_EQ(model.model_error->box_fingerprint, ~std::uint64_t{0});
  const double chi2 = (8 * 4 - 2 * 2 * 8 + 9 * 16) / 68.0, determinant = std::log(68.0 / 16);
  const Scalar result = likelihood(published());
  EXPECT_NEAR(*result.detail("chi2"), chi2, 1e-14);
  EXPECT_NEAR(result.value, -(chi2 + determinant) / 2, 1e-14);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("sample variance of its box")));
  EXPECT_NEAR(likelihood(published(R"(, "mocks": 11)"), "", "t_likelihood").value,
              -5.5 * std::log1p(chi2 / 10) - determinant / 2, 1e-14);
  data.mask = {false, true};
  EXPECT_NEAR(likelihood(published()).value, -(16 / 8.0 + std::log(8 / 4.0)) / 2, 1e-14);
}

TEST_F(CovarianceTerms, ThePosteriorOfAGrowingErrorPeaksAtTheScatterOfTheData) {
  // Residuals of 5 are likeliest for a total variance of 25, which is 4 + 21; chi2 alone would fall for ever.
  const Covariance covariance = published();
  const auto at = [&](double variance) {
    model = from_box({5, -5}, {std::sqrt(variance), 0, 0, std::sqrt(variance)});
    return likelihood(covariance).value;
  };
  EXPECT_GT(at(21), std::max(at(20.9), at(21.1)));
}

TEST(BoxVariance, CorrelatesOnlyThePartsOfOneBox) {
  const auto join = [](const Summary& a, const Summary& b) {
    return call<Summary>("concatenate", R"({"summaries": ["@a", "@b"]})", {{"a", a}, {"b", b}});
  };
  const Summary a = from_box({0, 0}, {1, 2, 3, 4}), b = from_box({0}, {5, 6});
  EXPECT_THAT(numbers_in(join(a, b).model_error->covariance),
              ElementsAre(10, 14, 23, 14, 20, 34, 23, 34, 61));
  EXPECT_THAT(numbers_in(join(a, b).model_error->deviations), ElementsAre(1, 2, 5, 3, 4, 6));
  EXPECT_THAT(numbers_in(join(join(noise_free({0}), b), b).model_error->covariance),
              ElementsAre(0, 0, 0, 0, 61, 61, 0, 61, 61));
  const ModelError apart = *join(b, from_box({0}, {1, 1}, 8)).model_error;
  EXPECT_THAT(numbers_in(apart.covariance), ElementsAre(61, 0, 0, 2));
  EXPECT_THAT(numbers_in(apart.deviations), ElementsAre(5, 0, 6, 0, 0, 1, 0, 1));
}

TEST_F(CovarianceTerms, CutsAndAFullCompressionKeepTheLikelihood) {
  model = from_box({2, 4}, {2, 0, 1, 2});
  const Covariance covariance{data, std::vector<double>{4, 1, 1, 3}};
  const double whole = likelihood(covariance).value;
  model = call<Summary>("scale_cut", R"({"axis": "i", "min": 0})", {{"summary", model}});
  model = call<Summary>("select_bins", "", {{"summary", model}, {"like", data}});
  NamedValue pca("compression", data);
  pca.value = call_node("pca", R"({"components": 2})", {{"data", data}, {"covariance", covariance}}).value;
  for (Summary* summary : {&data, &model})
    *summary = call<Summary>("compress", "", {{"summary", *summary}, pca});
  EXPECT_NEAR(likelihood(Covariance{data, std::vector<double>{1, 0, 0, 1}}).value, whole, 1e-13);
}

}  // namespace
}  // namespace cosmoloom::test
