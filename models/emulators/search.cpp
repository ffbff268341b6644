#include "models/emulators/search.hpp"

#include <algorithm>
#include <cmath>

#include "models/emulators/emulator_fit.hpp"

namespace cosmoloom::models {
namespace {

constexpr std::size_t most_rounds = 30, search_degree = 2;

/// The examples by their own χ², noise and all.
struct Ranking {
  std::vector<double> excesses{};  ///< Over the least
  double plausible = 0;            ///< The excess that the posterior and the noise account for
  double level = 0;                ///< The excess within which there are enough for a fit
};

Ranking rank_examples(const TrainingTask& task, double temperature, const Examples& examples,
                      const LastingNoise& noise, std::size_t wanted) {
  const Target direct = noise.direct_target(*examples.all().back().summary);
  Ranking ranking;
  for (const Example& example : examples.all())
    ranking.excesses.push_back(direct.chi2(*example.summary, example.point));
  const double least = std::ranges::min(ranking.excesses);
  for (double& excess : ranking.excesses) excess -= least;
  std::vector<double> sorted = ranking.excesses;
  std::ranges::sort(sorted);
  ranking.plausible = plausible_excess(task.model.parameters().size(), temperature) +
                      4 * std::sqrt(2 * static_cast<double>(direct.bins().size()));
  ranking.level = std::max(ranking.plausible, sorted[std::min(wanted, sorted.size()) - 1]);
  return ranking;
}

}  // namespace

double share_outside(const Ellipsoid& region, const Points& points) {
  const auto outside =
      std::ranges::count_if(points, [&](const auto& point) { return region.radius_of(point) > 1; });
  return static_cast<double>(outside) / static_cast<double>(points.size());
}

SearchResult search(const TrainingTask& task, double temperature, Examples& examples, LastingNoise& noise,
                    const Random& random) {
  const std::vector<Parameter>& parameters = task.model.parameters();
  const std::size_t terms = term_count(parameters.size(), search_degree);
  const std::size_t per_round = std::max<std::size_t>(40, 6 * terms);
  examples.add_from_priors(2 * per_round, temperature, "searching, round 1");
  if (examples.all().size() < 2 * terms) {
    throw BadInput("only {} of the training points are possible, too few for a fit; narrow the priors",
                   examples.all().size());
  }

  double last_level = HUGE_VAL;
  bool pressed = false, needs_box = noise.needs_box(*examples.all()[0].summary);
  for (std::size_t round = 1;; ++round) {
    const Random stream(random.bits(round));
    const Summary& evaluation = *examples.all().back().summary;
    noise.take_stated_error(std::span(examples.all()).last(1));
    Ranking ranking = rank_examples(task, temperature, examples, noise, per_round);
    // Points that were pressed against the last region's edge are close together only for that reason.
    if (pressed) ranking.level = std::max(ranking.level, last_level);
    Points best;
    std::vector<double> relevances;
    for (std::size_t i = 0; i < ranking.excesses.size(); ++i) {
      if (ranking.excesses[i] <= ranking.level) best.push_back(examples.all()[i].point);
      relevances.push_back(relevance(ranking.excesses[i], ranking.level));
    }
    const Ellipsoid region = Ellipsoid::around(best, parameters).scaled(pressed ? 1.2 : 1);
    const EmulatorFit fit(task, noise.target(evaluation, {}), examples,
                          TrainingSet(examples, relevances, region, 1.3, 2 * terms), evaluation,
                          {.degree = search_degree, .rough = true}, stream);
    SearchResult result{fit.emulator(search_degree),
                        noise.target(evaluation, fit.scatter(), fit.density_variance()), round, false};
    const Points next =
        draw_from_posterior(task, result.target, result.rough,
                            {std::max<std::size_t>(per_round, 100), temperature, true}, stream);

    const double outside = share_outside(region, next);
    const bool stalled = ranking.level == ranking.plausible || ranking.level > 0.85 * last_level;
    result.settled = round > 1 && stalled && outside < 0.15;
    pressed = outside > 0.5;
    last_level = ranking.level;
    if (needs_box && (result.settled || round == 3)) {
      noise.measure_box(next, {}, random.stream("box"));
      needs_box = pressed = false;
      last_level = HUGE_VAL;
      continue;
    }
    if (result.settled || round >= most_rounds) return result;
    examples.add(with_probes({next.begin(), next.begin() + static_cast<std::ptrdiff_t>(per_round)},
                             parameters, stream.stream("probes")),
                 temperature, fmt::format("searching, round {}", round + 1));
  }
}

}  // namespace cosmoloom::models
