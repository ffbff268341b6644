#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "derivation.hpp"
#include "models/knn_theory/counts.hpp"

namespace cosmoloom::knn_theory {

enum class Cumulant { mean, variance, third, fourth, skewness, kurtosis };

}  // namespace cosmoloom::knn_theory

template <>
struct cosmoloom::Choices<cosmoloom::knn_theory::Cumulant> {
  static constexpr std::array<std::string_view, 6> names{"mean",   "variance", "third",
                                                         "fourth", "skewness", "kurtosis"};
};

namespace cosmoloom::knn_theory {

struct CountCumulants {
  static constexpr auto type = "count_cumulants";
  static constexpr auto summary =
      "The mean, variance, skewness and kurtosis of the count in a cell, from kNN-CDFs.";

  Input<Summary> cdf{"cdf", "CDFs for every k from 1 up to a count that hardly any cell reaches"};
  Option<std::vector<Cumulant>> cumulants{
      "cumulants",
      "Which to give; the skewness is third / variance^1.5, and the kurtosis is fourth / variance^2, the "
      "excess "
      "over a Gaussian's",
      {.fallback = std::vector{Cumulant::mean, Cumulant::variance, Cumulant::skewness, Cumulant::kurtosis}}};

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    input.require_counts();
    input.require_all_ranks();
    SummaryAxis rows{.name = "cumulant"};
    for (const Cumulant which : context[cumulants]) {
      rows.labels.emplace_back(Choices<Cumulant>::names[static_cast<std::size_t>(which)]);
    }
    const Derivation derivation(input, [&](std::span<const double> tails, std::size_t) {
      const auto [mean, variance, third, fourth] = models::cumulants(tails);
      const std::array all{
          mean, variance, third, fourth, third / std::pow(variance, 1.5), fourth / (variance * variance)};
      std::vector<double> chosen;
      for (const Cumulant which : context[cumulants]) chosen.push_back(all[static_cast<std::size_t>(which)]);
      return chosen;
    });
    Summary result = derivation.summary(type, rows);
    warn_if_truncated(context, input, result, derivation.extrapolated());
    return result;
  }
};

COSMOLOOM_NODE(CountCumulants);

}  // namespace cosmoloom::knn_theory
