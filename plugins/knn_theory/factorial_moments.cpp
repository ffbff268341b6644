#include <cosmoloom/plugin.hpp>

#include "derivation.hpp"
#include "models/knn_theory/counts.hpp"

namespace cosmoloom::knn_theory {

struct FactorialMoments {
  static constexpr auto type = "factorial_moments";
  static constexpr auto summary =
      "The means of N (N - 1) ... (N - order + 1) for the count N in a cell, from kNN-CDFs.";

  Input<Summary> cdf{"cdf", "CDFs for every k from 1 up to a count that hardly any cell reaches"};
  Option<std::vector<std::int64_t>> order{
      "order",
      "Orders of the moments",
      {.fallback = std::vector<std::int64_t>{1, 2, 3, 4}, .min = 1, .max = 20}};

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    input.require_counts();
    input.require_all_ranks();
    const std::vector<std::int64_t>& orders = context[order];
    for (const std::int64_t m : orders) input.require_ranks(2, m);
    const Derivation derivation(input, [&](std::span<const double> tails, std::size_t) {
      std::vector<double> moments;
      for (const std::int64_t m : orders) moments.push_back(models::factorial_moment(tails, m));
      return moments;
    });
    Summary result =
        derivation.summary(type, SummaryAxis{.name = "order", .values = {orders.begin(), orders.end()}});
    warn_if_truncated(context, input, result, derivation.extrapolated());
    return result;
  }
};

COSMOLOOM_NODE(FactorialMoments);

}  // namespace cosmoloom::knn_theory
