#include <cosmoloom/plugin.hpp>

#include "derivation.hpp"
#include "models/knn_theory/counts.hpp"

namespace cosmoloom::knn_theory {

struct VoidProbability {
  static constexpr auto type = "void_probability";
  static constexpr auto summary =
      "The probability that a cell is empty, for the sample or for random subsamples of it, from kNN-CDFs.";

  Input<Summary> cdf{"cdf", "The CDF for k = 1; for subsamples, for every k from 1 up"};
  Option<std::optional<std::vector<double>>> fraction{
      "fraction", "Shares of the objects that the subsamples keep; adds an axis", {.above = 0, .max = 1}};
  Option<std::optional<std::vector<double>>> density{
      "density",
      "Number densities of the subsamples, instead of fraction",
      {.unit = "(h/Mpc)^3", .above = 0}};

  void check(const Context& context) const {
    if (context[fraction] && context[density]) throw BadInput(R"(give "fraction" or "density", not both)");
  }

  Summary evaluate(const Context& context) const {
    const Cdf input(context[cdf]);
    input.require_counts();
    input.require_volume_filling_queries();
    const std::vector<double> kept = fractions(context);
    const bool thins = kept != std::vector{1.0};
    input.require_ranks(1, thins ? input.ranks().back() : 1);

    std::optional<SummaryAxis> rows;
    if (context[fraction]) rows = {"fraction", "", kept};
    if (context[density]) rows = {"density", "(h/Mpc)^3", *context[density]};
    const Derivation derivation(input, [&](std::span<const double> tails, std::size_t) {
      std::vector<double> empty;
      for (const double share : kept) empty.push_back(models::void_probability(tails, share));
      return empty;
    });
    Summary result = derivation.summary(type, rows);
    if (thins) warn_if_truncated(context, input, result, derivation.extrapolated(), 1e-6);
    return result;
  }

 private:
  std::vector<double> fractions(const Context& context) const {
    if (!context[density]) return context[fraction].value_or(std::vector{1.0});
    const std::optional<double> own = context[cdf].number_density;
    if (!own) throw BadInput(R"("cdf" has no number density; give "fraction" instead of "density")");
    std::vector<double> shares;
    for (const double wanted : *context[density]) {
      if (wanted > *own * (1 + 1e-9)) {
        throw Impossible(
            fmt::format("the sample's number density is below {} (h/Mpc)^3, given as \"density\"", wanted));
      }
      shares.push_back(wanted < *own ? wanted / *own : 1);
    }
    return shares;
  }
};

COSMOLOOM_NODE(VoidProbability);

}  // namespace cosmoloom::knn_theory
