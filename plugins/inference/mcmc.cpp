#include "models/inference/mcmc.hpp"
#include "sampling.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::ChainStart> {
  static constexpr std::array<std::string_view, 2> names{"prior", "value"};
};

namespace cosmoloom::inference {

struct Mcmc {
  static constexpr auto type = "mcmc";
  static constexpr auto summary =
      "Samples the posterior of every parameter with a prior by Metropolis chains, until they have "
      "converged.";

  static constexpr int version = 3;

  Sampling sampling;
  Option<std::int64_t> chains{
      "chains", "Number of chains, which step side by side", {.fallback = 8, .min = 2, .max = 4096}};
  Option<models::ChainStart> start{"start",
                                   "\"prior\" finds the posterior by annealing; \"value\" starts at the "
                                   "parameters' values, which costs fewer evaluations",
                                   {.fallback = models::ChainStart::prior}};
  Option<double> r_hat{
      "r_hat", "Stops once every parameter's split R-hat is at most this", {.fallback = 1.01, .above = 1}};
  Option<double> effective_samples{"effective_samples",
                                   "The effective sample size that every parameter must also reach",
                                   {.fallback = 2000, .min = 1}};
  Option<std::int64_t> max_steps{"max_steps",
                                 "Gives up, with a warning, after this many steps of each chain",
                                 {.fallback = 100000, .min = 10}};

  Samples evaluate(const Context& context) const {
    const models::McmcSettings settings{static_cast<std::size_t>(context[chains]), context[start],
                                        context[r_hat], context[effective_samples],
                                        static_cast<std::size_t>(context[max_steps])};
    return sampling.with_posterior(
        context, [&](const models::Posterior& posterior, const models::SamplerReports& reports) {
          return models::sample_mcmc(posterior, settings, context[sampling.draws], reports);
        });
  }
};

COSMOLOOM_NODE(Mcmc);

}  // namespace cosmoloom::inference
