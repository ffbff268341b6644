#include "models/inference/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// For raising the likelihood's power by `rise`.
std::vector<double> weights_for(const std::vector<Walker>& walkers, double rise) {
  const double best = std::ranges::max_element(walkers, {}, &Walker::log_likelihood)->log_likelihood();
  std::vector<double> weights;
  for (const Walker& walker : walkers) weights.push_back(std::exp(rise * (walker.log_likelihood() - best)));
  return weights;
}

/// The largest rise, up to `most`, that keeps half of the walkers in effect.
double next_rise(const std::vector<Walker>& walkers, double most) {
  const auto keeps_half = [&](double rise) {
    const std::vector<double> w = weights_for(walkers, rise);
    const double sum = std::accumulate(w.begin(), w.end(), 0.0);
    return 2 * sum * sum >=
           static_cast<double>(w.size()) * std::inner_product(w.begin(), w.end(), w.begin(), 0.0);
  };
  double rise = most;
  while (!keeps_half(rise)) rise *= 0.8;
  return rise;
}

/// Systematic resampling, from one uniform number.
std::vector<Walker> resample(const std::vector<Walker>& walkers, const std::vector<double>& weights,
                             std::size_t count, double uniform) {
  std::vector<double> below(weights.size());
  std::partial_sum(weights.begin(), weights.end(), below.begin());
  std::vector<Walker> drawn;
  for (std::size_t i = 0; i < count; ++i) {
    const double target = below.back() * (static_cast<double>(i) + uniform) / static_cast<double>(count);
    drawn.push_back(walkers[std::lower_bound(below.begin(), below.end() - 1, target) - below.begin()]);
  }
  return drawn;
}

std::vector<Walker> possible_draws(const Posterior& posterior, std::size_t population, const Random& random) {
  constexpr std::size_t most_batches = 50;
  std::vector<Walker> walkers;
  for (std::size_t batch = 0; batch < most_batches && 2 * walkers.size() < population; ++batch) {
    for (Walker& walker :
         posterior.evaluate(posterior.draw_from_prior(population, Random(random.bits(batch))))) {
      if (std::isfinite(walker.log_likelihood())) walkers.push_back(std::move(walker));
    }
  }
  if (walkers.empty()) {
    throw BadInput("all of {} points drawn from the priors are impossible; narrow the priors",
                   most_batches * population);
  }
  return walkers;
}

}  // namespace

std::vector<Walker> anneal(const Posterior& posterior, std::size_t population, const Random& random,
                           FunctionRef<void(double)> report) {
  constexpr std::uint64_t most_stages = 1000;
  const double moves_wanted = 2 + static_cast<double>(posterior.parameters.size()) / 2;
  std::vector<Walker> walkers = possible_draws(posterior, population, random.stream("prior"));
  double beta = 0, first_beta = 0, scale = 0;
  for (std::uint64_t stage = 0, step = 0; beta < 1; ++stage) {
    const double rise = stage < most_stages ? next_rise(walkers, 1 - beta) : 1 - beta;
    walkers =
        resample(walkers, weights_for(walkers, rise), population, random.stream("resampling").uniform(stage));
    beta = rise == 1 - beta ? 1 : beta + rise;
    if (stage == 0) first_beta = beta;

    Proposal proposal(spread_of(points_of(walkers), posterior.parameters));
    if (stage > 0) proposal.scale = scale;
    double moves = 0;
    for (double sweeps = 0; moves < moves_wanted && sweeps < 10 * moves_wanted; ++sweeps) {
      const double acceptance = metropolis_step(walkers, posterior, proposal, beta, random, step++);
      proposal.adapt(acceptance);
      moves += acceptance;
    }
    scale = proposal.scale;
    // Each stage raises the power by about the same factor.
    report(beta < 1 ? 1 - std::log(beta) / std::log(first_beta) : 1);
  }
  return walkers;
}

std::vector<Walker> find_posterior(const Posterior& posterior, std::size_t least, const Random& random,
                                   const SamplerReports& reports) {
  const std::size_t population = std::max({std::size_t{200}, 40 * posterior.parameters.size(), least});
  return anneal(posterior, population, random,
                [&](double share) { reports.progress("finding the posterior", share, {}); });
}

}  // namespace cosmoloom::models
