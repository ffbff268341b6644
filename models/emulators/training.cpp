#include "models/emulators/training.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "models/inference/annealing.hpp"
#include "models/inference/derivatives.hpp"
#include "models/inference/design.hpp"
#include "models/inference/joined_error.hpp"
#include "models/inference/residuals.hpp"
#include "models/inference/sample_table.hpp"

namespace cosmoloom::models {
namespace {

constexpr std::size_t most_rounds = 20, search_degree = 2;
constexpr std::size_t least_points_per_term = 3;
// A region holds this share of a search's posterior: the few farthest draws would make a curved one's far too
// large to fit. Yet it must reach well past a Gaussian's tail. Noise in the fit's slopes, times the data's
// residuals in all the bins, tilts the likelihood, and a longer lever keeps that small.
constexpr double region_share = 0.99, region_tail = 1e-6;

/// The evaluations that lie in one region, in its ball coordinates.
struct TrainingSet {
  Points inputs;
  std::vector<std::vector<double>> values, log_densities;
};

class Trainer {
 public:
  Trainer(const TrainingTask& task, const Random& random)
      : task_(task), random_(random), data_alone_(task.data, task.covariance, {}) {}

  Emulator train() {
    const std::size_t size = task_.parameters.size();
    const std::size_t needed = least_points_per_term * terms_needed();
    if (task_.points < needed) {
      throw BadInput(
          "this emulator needs at least {} points for {} parameters, not {}; raise \"points\" or make it "
          "smaller",
          needed, size, task_.points);
    }
    require_room_for_fit(static_cast<double>(task_.points), static_cast<double>(terms_needed()),
                         static_cast<double>(task_.data.values.size()));
    const std::size_t per_round = std::max(task_.points / 10, 10 * term_count(size, search_degree));

    Points points = latin_design(task_.parameters, per_round, next_stream());
    Ellipsoid region = Ellipsoid::around(points, task_.parameters);
    std::size_t round = 0;
    bool settled = false;
    while (!settled && round < most_rounds) {
      if (round++ > 0) points = region.draw(per_round, task_.parameters, next_stream());
      simulate(points, fmt::format("searching, round {}", round));
      const TrainingSet set = within(region, term_count(size, search_degree));
      const LinearFit fit(set.inputs, set.values, {search_degree});
      // The scatter about the fit counts as its error, which keeps the next region wide enough.
      const Points plausible = explore(region, fit.model(), fit.scatter());
      std::tie(region, settled) = next_region(region, points, fit, plausible);
    }
    region = region.scaled(task_.widen);
    simulate(region.draw(task_.points, task_.parameters, next_stream()), "training");
    Emulator emulator = fit_in(region);
    emulator.report.set("rounds", static_cast<std::int64_t>(round)).set("settled", std::int64_t{settled});
    emulator.report.set("evaluations", static_cast<std::int64_t>(evaluations_));
    return emulator;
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

  TrainingSet within(const Ellipsoid& region, std::size_t terms) const {
    TrainingSet set;
    for (const auto& [point, summary] : examples_) {
      if (region.radius_of(point) > 1) continue;
      set.inputs.push_back(region.to_ball(point));
      set.values.push_back(summary->values);
      if (summary->number_density) set.log_densities.push_back({std::log(*summary->number_density)});
    }
    if (set.inputs.size() < 2 * terms) {
      throw BadInput("only {} of the training points are possible, too few for a fit; narrow the priors",
                     set.inputs.size());
    }
    return set;
  }

  /// Draws from the posterior that a fitted model gives. They may lie a little outside its region, so that a
  /// search can move.
  Points explore(const Ellipsoid& region, const LinearModel& model, std::span<const double> error) {
    const Residuals residuals(task_.data, task_.covariance, {.error = error});
    const auto likelihood = [&](const Points& points) {
      Likelihoods results(points.size());
      parallel_for(points.size(), [&](std::size_t i) {
        // Beyond that, a penalty rather than a wall, which a small region would leave no draw from the prior
        // within.
        const double radius = region.radius_of(points[i]), reach = 1.3;
        std::vector<double> x = region.to_ball(points[i]);
        for (double& coordinate : x) coordinate *= std::min(1.0, reach / radius);
        const double chi2 = residuals.chi2(model(x)) + std::pow(30 * std::max(0.0, radius - reach), 2);
        results[i] = std::make_shared<Scalar>(Scalar{-chi2 / 2});
      });
      return results;
    };
    const std::size_t population = std::max<std::size_t>(400, 80 * task_.parameters.size());
    return points_of(anneal({task_.parameters, likelihood}, population, next_stream(), [](double) {}));
  }

  /// Where to look next, given the posterior of a round's fit; and whether the search has settled.
  std::pair<Ellipsoid, bool> next_region(const Ellipsoid& region, Points tried, const LinearFit& fit,
                                         const Points& plausible) const {
    const double outside = share_outside(region, plausible);
    if (outside > 0.9) {
      // The best fit lies beyond, and this posterior is narrow only because it is pressed against the limit.
      tried.insert(tried.end(), plausible.begin(),
                   plausible.begin() + static_cast<std::ptrdiff_t>(std::min(tried.size(), plausible.size())));
      return {Ellipsoid::around(tried, task_.parameters).scaled(1.2), false};
    }
    const Ellipsoid next = Ellipsoid::around(plausible, task_.parameters, region_share, region_tail);
    if (next.size() < 0.75 * region.size() || outside > 0.02) return {next, false};
    // It may have stalled because the polynomial is too poor to tell where the model fits.
    const Ellipsoid closer = around_best(region);
    return closer.size() < 0.9 * region.size() && is_poor(fit) ? std::pair(closer, false)
                                                               : std::pair(next, true);
  }

  /// For single evaluations, which have noise of their own.
  Residuals direct_residuals() const {
    return {task_.data, task_.covariance, ModelNoise::of(*examples_.back().second)};
  }

  bool is_poor(const LinearFit& fit) const { return direct_residuals().relative_size(fit.scatter()) > 2; }

  /// Around the fifth of the region's evaluations that fit best, and any others that fit about as well as the
  /// best.
  Ellipsoid around_best(const Ellipsoid& region) const {
    const Residuals residuals = direct_residuals();
    std::vector<std::pair<double, std::vector<double>>> ranked;
    for (const auto& [point, summary] : examples_) {
      if (region.radius_of(point) <= 1) ranked.emplace_back(residuals.chi2(summary->values), point);
    }
    std::ranges::sort(ranked);
    const double allowed =
        ranked[0].first + 30 + 6 * std::sqrt(2 * static_cast<double>(residuals.bins().size()));
    Points best;
    for (const auto& [chi2, point] : ranked) {
      if (5 * best.size() < ranked.size() || best.size() < 3 * point.size() + 3 || chi2 < allowed)
        best.push_back(point);
    }
    return Ellipsoid::around(best, task_.parameters);
  }

  static double share_outside(const Ellipsoid& region, const Points& points) {
    const auto outside =
        std::ranges::count_if(points, [&](const auto& point) { return region.radius_of(point) > 1; });
    return static_cast<double>(outside) / static_cast<double>(points.size());
  }

  /// The features of the largest fit that will be made.
  std::size_t terms_needed() const {
    const std::size_t size = task_.parameters.size();
    const auto* network = std::get_if<NetworkShape>(&task_.form);
    return network != nullptr ? term_count(size, 1) + network->widths.back()
                              : term_count(size, std::get<std::size_t>(task_.form) + 1);
  }

  Features features_for(const TrainingSet& set) {
    const auto* network = std::get_if<NetworkShape>(&task_.form);
    if (network == nullptr) return {std::get<std::size_t>(task_.form)};
    std::vector<std::vector<double>> whitened;
    for (const auto& values : set.values) whitened.push_back(data_alone_.whitened(values));
    return {1, train_network(set.inputs, whitened, *network, next_stream(),
                             [&](double share) { task_.progress("fitting the network", share); })};
  }

  Emulator fit_in(const Ellipsoid& region) {
    const TrainingSet set = within(region, terms_needed());
    const LinearFit fit(set.inputs, set.values, features_for(set));
    const Features& features = fit.model().features;
    Emulator emulator{{}, region, fit.model(), {}, *examples_.back().second};
    for (const Parameter& parameter : task_.parameters) {
      emulator.names.push_back(parameter.name);
      emulator.lowest.push_back(parameter.prior.min());
      emulator.highest.push_back(parameter.prior.max());
    }
    if (set.log_densities.size() == set.inputs.size())
      emulator.log_density = LinearFit(set.inputs, set.log_densities, features).model();

    // A polynomial's error shows against the next degree: over the whole region first, and then over the
    // posterior that this gives. A network has no next degree, so its error is what the held-out evaluations
    // show.
    std::optional<LinearFit> finer;
    if (features.layers.empty()) finer.emplace(set.inputs, set.values, Features{features.degree + 1});
    std::vector<double> error;
    Points posterior, probes = set.inputs;
    for (int pass = 0; pass < (finer ? 2 : 1); ++pass) {
      if (finer) error = error_against(fit, *finer, probes);
      posterior = explore(region, fit.model(), error);
      probes.clear();
      for (const auto& point : posterior) probes.push_back(region.to_ball(point));
    }
    const TrainingSet held_out = residuals_at(posterior, emulator);
    const LinearFit trend(held_out.inputs, held_out.values, {1});
    const std::vector<double> seen =
        mean_square(held_out.inputs, [&](const auto& x) { return trend.model()(x); });

    Summary& layout = emulator.layout;
    layout.model_error = ModelError::of(finer ? error_against(fit, *finer, held_out.inputs) : seen);
    layout.realisations = 0;
    layout.parts.clear();
    layout.extras = {};
    set_independence(layout, independence_of(*examples_.back().second));
    layout.caveat = {};
    Caveats caveats;  // The model's own, in the held-out evaluations
    for (const auto& [point, summary] : examples_) caveats.add(summary->caveat, 1);
    emulator.report.set("caveats", caveats.warnings());

    const auto tests = static_cast<double>(held_out.inputs.size());
    const double scatter = data_alone_.relative_size(trend.scatter());
    const double noise = scatter * scatter * static_cast<double>(task_.parameters.size() + 1) / tests;
    emulator.report.set("error", data_alone_.relative_size(layout.model_error->covariance));
    emulator.report.set("held_out_error",
                        std::sqrt(std::max(0.0, std::pow(data_alone_.relative_size(seen), 2) - noise)));
    emulator.report.set("shifts", shifts_from(mean_of(held_out.values), posterior, error, emulator))
        .set("shift_noise", scatter / std::sqrt(tests));
    add_box_variance(*layout.model_error);
    return emulator;
  }

  /// No fit removes the sample variance of the model's box. It is taken at its mean over the held-out
  /// evaluations, and so over the posterior.
  void add_box_variance(ModelError& error) const {
    std::vector<double> total(error.covariance.begin(), error.covariance.end());
    for (const auto& [point, summary] : examples_) {
      for (std::size_t i = 0; has_box_variance(*summary) && i < total.size(); ++i)
        total[i] += summary->model_error->covariance[i] / static_cast<double>(examples_.size());
    }
    error = ModelError::of(std::move(total));
  }

  /// New evaluations less the emulator's predictions.
  TrainingSet residuals_at(const Points& points, const Emulator& emulator) {
    examples_.clear();
    simulate(points, "checking");
    TrainingSet set;
    for (const auto& [point, summary] : examples_) {
      set.inputs.push_back(emulator.region.to_ball(point));
      std::vector<double>& residual = set.values.emplace_back(summary->values);
      std::ranges::transform(residual, emulator.predict(point).values, residual.begin(), std::minus());
    }
    if (2 * set.inputs.size() < points.size())
      throw BadInput("the model is empty or impossible in most of the emulator's posterior");
    return set;
  }

  /// How far each mean would move, in standard deviations, were `offset` added to the emulator: to first
  /// order, its covariance with the change in ln L. The posterior was drawn with `error`.
  std::vector<double> shifts_from(const std::vector<double>& offset, const Points& posterior,
                                  std::span<const double> error, const Emulator& emulator) const {
    const Residuals residuals(task_.data, task_.covariance, {.error = error});
    const std::vector<double> white_offset = residuals.whitened(offset);
    Points rows = posterior;
    for (auto& row : rows)
      row.push_back(-dot(white_offset, residuals.whitened(emulator.predict(row).values)));
    const std::vector<double> covariance = moments(rows).covariance;
    const std::size_t size = task_.parameters.size();
    std::vector<double> shifts;
    for (std::size_t p = 0; p < size; ++p)
      shifts.push_back(covariance[p * (size + 1) + size] / std::sqrt(covariance[p * (size + 2)]));
    return shifts;
  }

  /// The mean of f fᵀ over the probes.
  static std::vector<double> mean_square(const Points& probes,
                                         FunctionRef<std::vector<double>(const std::vector<double>&)> f) {
    std::vector<std::vector<double>> values;
    for (const auto& x : probes) values.push_back(f(x));
    auto [mean, square] = moments(values);
    for (std::size_t i = 0; i < square.size(); ++i)
      square[i] += mean[i / mean.size()] * mean[i % mean.size()];
    return square;
  }

  /// The error of the fitted mean, averaged over the probes: the training noise that is left in it, and how
  /// far it moves in a finer fit.
  static std::vector<double> error_against(const LinearFit& fit, const LinearFit& finer,
                                           const Points& probes) {
    std::vector<double> error = mean_square(probes, [&](const std::vector<double>& x) {
      std::vector<double> shift = finer.model()(x);
      std::ranges::transform(shift, fit.model()(x), shift.begin(), std::minus());
      return shift;
    });
    double leverage = 0;
    for (const auto& x : probes) leverage += fit.leverage(x) / static_cast<double>(probes.size());
    for (std::size_t i = 0; i < error.size(); ++i) error[i] += leverage * finer.scatter()[i];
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

Emulator train_emulator(const TrainingTask& task, const Random& random) {
  return Trainer(task, random).train();
}

}  // namespace cosmoloom::models
