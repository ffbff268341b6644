#include "models/emulators/training.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

#include "models/inference/annealing.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

constexpr std::size_t most_rounds = 12, search_degree = 2;
constexpr std::size_t least_points_per_term = 3;
constexpr double region_tail = 1e-3;

/// The evaluations that lie in one region, in its ball coordinates.
struct TrainingSet {
  Points inputs;
  std::vector<std::vector<double>> values, log_densities;
};

class Trainer {
 public:
  Trainer(const TrainingTask& task, const Random& random)
      : task_(task), random_(random), data_alone_(task.data, task.covariance, {}, MockCorrection::hartlap) {}

  Trained train() {
    const std::size_t size = task_.parameters.size();
    const std::size_t needed = least_points_per_term * term_count(size, task_.degree + 1);
    if (task_.points < needed) {
      throw BadInput(
          "degree {} in {} parameters needs at least {} points, not {}; raise \"points\" or lower \"degree\"",
          task_.degree, size, needed, task_.points);
    }
    const std::size_t per_round = std::max(task_.points / 10, 10 * term_count(size, search_degree));

    Points points = draw_from_priors(task_.parameters, per_round, next_stream());
    Ellipsoid region = Ellipsoid::around(points, task_.parameters, 0.5);
    std::size_t round = 0;
    bool settled = false;
    while (!settled && round < most_rounds) {
      if (round++ > 0) points = region.draw(per_round, task_.parameters, next_stream());
      simulate(points, fmt::format("searching, round {}", round));
      const TrainingSet set = within(region, search_degree);
      const PolynomialFit fit(set.inputs, set.values, search_degree);
      // The scatter about the fit counts as its error, which keeps the next region wide enough.
      const Points plausible = explore(region, fit.polynomial(), fit.scatter());
      Ellipsoid next = Ellipsoid::around(plausible, task_.parameters, region_tail);
      settled = next.size() > 0.75 * region.size() && share_outside(region, plausible) < 0.02;
      region = std::move(next);
    }
    simulate(region.draw(task_.points, task_.parameters, next_stream()), "training");
    Emulator emulator = fit_in(region);
    const double error = data_alone_.relative_size(emulator.layout.model_error->covariance);
    return {std::move(emulator), round, evaluations_, settled, error};
  }

 private:
  Random next_stream() { return Random(random_.bits(streams_++)); }

  void simulate(const Points& points, std::string_view purpose) {
    const auto results = task_.simulate(points, purpose);
    evaluations_ += points.size();
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!results[i] || is_empty_sample(*results[i])) continue;
      require_same_bins(task_.data, "the data", *results[i], "the model");
      data_alone_.require_defined(*results[i], describe(task_.parameters, points[i]));
      examples_.emplace_back(points[i], results[i]);
    }
  }

  TrainingSet within(const Ellipsoid& region, std::size_t degree) const {
    TrainingSet set;
    for (const auto& [point, summary] : examples_) {
      if (region.radius_of(point) > 1) continue;
      set.inputs.push_back(region.to_ball(point));
      set.values.push_back(summary->values);
      if (summary->number_density) set.log_densities.push_back({std::log(*summary->number_density)});
    }
    if (set.inputs.size() < 2 * term_count(task_.parameters.size(), degree)) {
      throw BadInput("only {} of the training points are possible, too few for a fit; narrow the priors",
                     set.inputs.size());
    }
    return set;
  }

  /// Draws from the posterior that a polynomial gives. They may lie a little outside its region, so that a
  /// search can move.
  Points explore(const Ellipsoid& region, const Polynomial& polynomial, std::span<const double> error) {
    const Residuals residuals(task_.data, task_.covariance, {.error = error}, MockCorrection::hartlap);
    const auto likelihood = [&](const Points& points) {
      Likelihoods results(points.size());
      parallel_for(points.size(), [&](std::size_t i) {
        // Beyond that, a penalty rather than a wall, which a small region would leave no draw from the prior
        // within.
        const double radius = region.radius_of(points[i]), reach = 1.3;
        std::vector<double> x = region.to_ball(points[i]);
        for (double& coordinate : x) coordinate *= std::min(1.0, reach / radius);
        const double chi2 = residuals.chi2(polynomial(x)) + std::pow(30 * std::max(0.0, radius - reach), 2);
        results[i] = std::make_shared<Scalar>(Scalar{-chi2 / 2});
      });
      return results;
    };
    const std::size_t population = std::max<std::size_t>(400, 80 * task_.parameters.size());
    return points_of(anneal({task_.parameters, likelihood}, population, next_stream(), [](double) {}));
  }

  static double share_outside(const Ellipsoid& region, const Points& points) {
    const auto outside =
        std::ranges::count_if(points, [&](const auto& point) { return region.radius_of(point) > 1; });
    return static_cast<double>(outside) / static_cast<double>(points.size());
  }

  Emulator fit_in(const Ellipsoid& region) {
    const TrainingSet set = within(region, task_.degree + 1);
    const PolynomialFit fit(set.inputs, set.values, task_.degree),
        finer(set.inputs, set.values, task_.degree + 1);
    Emulator emulator{region, fit.polynomial(), {}, *examples_.back().second};
    if (set.log_densities.size() == set.inputs.size()) {
      emulator.log_density = PolynomialFit(set.inputs, set.log_densities, task_.degree).polynomial();
    }
    // Measured over the whole region first, and then over the posterior that this gives.
    Points probes;
    for (const auto& point : explore(region, fit.polynomial(), error_of(fit, finer, set.inputs)))
      probes.push_back(region.to_ball(point));
    Summary& layout = emulator.layout;
    layout.model_error = ModelError::of(error_of(fit, finer, probes));
    layout.realisations = 0;
    layout.extras = {};
    return emulator;
  }

  /// The error of the fitted mean, averaged over the probes: the training noise that is left in it, and how
  /// far it moves when the degree is raised.
  static std::vector<double> error_of(const PolynomialFit& fit, const PolynomialFit& finer,
                                      const Points& probes) {
    const auto count = static_cast<double>(probes.size());
    std::vector<std::vector<double>> shifts;
    double leverage = 0;
    for (const auto& x : probes) {
      std::vector<double>& shift = shifts.emplace_back(finer.polynomial()(x));
      std::ranges::transform(shift, fit.polynomial()(x), shift.begin(), std::minus());
      leverage += fit.leverage(x) / count;
    }
    auto [mean, error] = moments(shifts);
    for (std::size_t i = 0; i < error.size(); ++i) {
      error[i] += mean[i / mean.size()] * mean[i % mean.size()] + leverage * finer.scatter()[i];
    }
    return error;
  }

  const TrainingTask& task_;
  Random random_;
  Residuals data_alone_;
  std::uint64_t streams_ = 0;
  std::size_t evaluations_ = 0;
  std::vector<std::pair<std::vector<double>, std::shared_ptr<const Summary>>> examples_;
};

}  // namespace

Trained train_emulator(const TrainingTask& task, const Random& random) {
  return Trainer(task, random).train();
}

}  // namespace cosmoloom::models
