#include "models/emulators/examples.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/inference/design.hpp"
#include "models/inference/mocks.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

bool is_usable(const std::shared_ptr<const Summary>& result) {
  return result && !is_empty_sample(*result) &&
         std::ranges::all_of(log_densities_of(*result),
                             [](double logarithm) { return std::isfinite(logarithm); });
}

}  // namespace

Examples::Examples(const TrainingTask& task, const Random& random)
    : task_(task),
      random_(random),
      screen_(task),
      bins_(fitted_bins(task.data, task.covariance)),
      mocks_(task.covariance.draws && scatters(task.model) ? task.covariance.draws->seeds.size() : 0),
      mock_seeds_left_(mocks_ > 0 ? SIZE_MAX : 0) {}

void Examples::use_mock_seeds(std::size_t times) { mock_seeds_left_ = times * mocks_; }

std::vector<double> Examples::expected_densities(const Points& points) const {
  std::vector<Point> batch;
  for (const auto& point : points) batch.push_back(realisation_of(task_.model, point, 0, random_));
  // A model that makes its halos anew for each seed, or for each point, has no cheap answer.
  const bool cheap = !task_.model.fixed_catalogs().empty() || task_.model.redrawn_nodes().size() <= 1;
  return cheap && screen_.is_possible() ? task_.model.expected_densities(batch) : std::vector<double>();
}

void Examples::add_from_priors(std::size_t count, double temperature, std::string_view purpose) {
  constexpr std::size_t candidates_per_point = 30, trials = 16;
  const std::vector<Parameter>& parameters = task_.model.parameters();
  const Points candidates =
      latin_design(parameters, candidates_per_point * count, random_.stream("candidates"));
  const std::vector<double> expected = expected_densities(candidates);
  // The first that pass, or else those that are nearest to the data's density.
  const auto choose = [&](std::size_t wanted, const auto& passes) {
    std::vector<std::size_t> order(candidates.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(
        order, {}, [&](std::size_t i) { return passes(expected[i]) ? 0 : screen_.mismatch(expected[i]); });
    Points chosen;
    for (std::size_t i = 0; i < wanted; ++i) chosen.push_back(candidates[order[i]]);
    return chosen;
  };
  if (!expected.empty())
    add(choose(trials, [&](double density) { return screen_.mismatch(density) < 1; }), HUGE_VAL, purpose);
  add(screen_.is_active()
          ? choose(count, [&](double density) { return screen_.allows(density, temperature); })
          : latin_design(parameters, count, random_.stream("first round")),
      HUGE_VAL, purpose);
}

std::span<const Example> Examples::add(const Points& points, double temperature, std::string_view purpose) {
  std::vector<double> expected = expected_densities(points);
  std::vector<bool> allowed(points.size(), true);
  for (std::size_t i = 0; i < expected.size(); ++i) allowed[i] = screen_.allows(expected[i], temperature);
  // If hardly any is, the data may pull the fit away from their density, and only evaluations can tell.
  const bool screening = 10 * std::ranges::count(allowed, true) >= std::ssize(points);

  std::vector<Point> batch;
  std::vector<Example> asked;
  std::vector<double> expectations;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!allowed[i] && (screening || !(screen_.mismatch(expected[i]) < 1))) {
      if (expected[i] > 0) rejections_.push_back({points[i], expected[i]});
      continue;
    }
    Example& example = asked.emplace_back(Example{points[i], {}, {}, mocks_ + evaluations_++});
    if (mock_seeds_left_ > 0) {
      --mock_seeds_left_;
      example.mock = example.realisation = (random_.bits(0) % mocks_ + evaluations_) % mocks_;
    }
    batch.push_back(realisation_of(task_.model, points[i], example.realisation, random_.stream("seeds")));
    if (example.mock)
      batch.back().seed = static_cast<std::uint64_t>(task_.covariance.draws->seeds[*example.mock]);
    if (!expected.empty()) expectations.push_back(expected[i]);
  }

  const auto results = task_.model(batch, purpose);
  const std::size_t before = examples_.size();
  std::vector<std::vector<double>> log_densities;
  expected.clear();
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (!is_usable(results[i])) continue;
    const Summary& result = *results[i];
    require_same_bins(task_.data, "the data", result, "the model");
    for (const std::size_t bin : bins_) {
      if (std::isfinite(result.values[bin])) continue;
      throw BadInput("the model ({}) is {} at {}{}", result.statistic, result.values[bin], result.label(bin),
                     describe(task_.model.parameters(), asked[i].point));
    }
    asked[i].summary = results[i];
    examples_.push_back(std::move(asked[i]));
    if (log_densities_of(result).size() != log_densities_of(*examples_[0].summary).size())
      throw BadInput("the model has a number density at some points and none at others");
    if (expectations.empty()) continue;
    expected.push_back(expectations[i]);
    log_densities.push_back(log_densities_of(result));
  }
  screen_.learn(expected, log_densities);
  return std::span(examples_).subspan(before);
}

Points with_probes(Points points, std::span<const Parameter> parameters, const Random& random) {
  for (std::size_t i = 9; i < points.size(); i += 10) {
    const std::size_t p = i / 10 % parameters.size();
    points[i][p] = parameters[p].prior.quantile(random.uniform(i));
  }
  return points;
}

}  // namespace cosmoloom::models
