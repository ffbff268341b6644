#include "models/inference/nested.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/bounds.hpp"

namespace cosmoloom::models {
namespace {

constexpr double minus_infinity = -std::numeric_limits<double>::infinity();

struct LivePoint {
  std::vector<double> cube;  ///< Each parameter's place in its prior
  Walker walker;
  double birth = minus_infinity;

  double level() const { return walker.log_likelihood(); }
};

double log_sum(double a, double b) {
  const double high = std::max(a, b);
  return high == minus_infinity ? high : high + std::log1p(std::exp(std::min(a, b) - high));
}

/// The retired points, and the evidence that they hold.
class Graveyard {
 public:
  /// `alive` counts the point itself.
  void bury(LivePoint point, std::size_t alive) {
    const double shrinkage = 1 / static_cast<double>(alive),
                 log_weight = point.level() + log_volume_ + std::log(-std::expm1(-shrinkage));
    log_volume_ -= shrinkage;
    log_evidence_ = log_sum(log_evidence_, log_weight);
    graves_.push_back({std::move(point), log_weight, log_volume_, shrinkage});
  }

  double log_volume() const { return log_volume_; }
  double log_evidence() const { return log_evidence_; }

  /// With the live points, which share the volume that is left.
  SampleTable table(std::span<const Parameter> parameters, const std::vector<LivePoint>& live) const {
    const double log_share = log_volume_ - std::log(static_cast<double>(live.size()));
    double log_total = log_evidence_;
    for (const LivePoint& point : live) log_total = log_sum(log_total, point.level() + log_share);

    SampleTable table("nested", parameters, *live.back().walker.likelihood, 1);
    Chain& chain = table.samples.chains[0];
    const auto add = [&](const LivePoint& point, double log_weight) {
      table.add(0, point.walker, std::exp(log_weight - log_total), false);
      chain.log_likelihoods.push_back(std::max(point.level(), log_zero));
      chain.births.push_back(point.birth);
      return chain.weights.back();
    };
    // Each step in ln X is uncertain by its own size, and rescales all the evidence that lies above its
    // level.
    double variance = 0, above = 1;
    for (const Grave& grave : graves_) {
      above -= add(grave.point, grave.log_weight);
      variance += std::pow(
          grave.shrinkage * (above - std::exp(grave.point.level() + grave.log_volume - log_total)), 2);
    }
    for (const LivePoint& point : live) add(point, point.level() + log_share);

    table.samples.log_evidence = log_total;
    table.samples.log_evidence_error = std::sqrt(variance);
    for (std::size_t p = 0; p < parameters.size(); ++p)
      table.samples.columns[p].effective_samples = 1 / dot(chain.weights, chain.weights);
    return table;
  }

 private:
  struct Grave {
    LivePoint point;
    double log_weight, log_volume, shrinkage;
  };

  std::vector<Grave> graves_;
  double log_volume_ = 0, log_evidence_ = minus_infinity;
};

/// Draws from the prior above a level of the likelihood: by rejection within bounds around the live points,
/// or by a random walk once that would cost less.
class Replacer {
 public:
  Replacer(const Posterior& posterior, NestedMethod method, const Random& random)
      : posterior_(posterior),
        random_(random),
        bounds_(posterior.parameters.size()),
        walk_steps_(25 + 10 * posterior.parameters.size()),
        walking_(method == NestedMethod::walk) {}

  std::size_t evaluations() const { return evaluations_; }

  /// Draws until `count` are possible. The impossible ones stay among them, since they measure the volume
  /// lost.
  std::vector<LivePoint> first_points(std::size_t count) {
    constexpr std::size_t most_batches = 2000, most_empty_batches = 100;
    std::vector<LivePoint> points;
    for (std::size_t possible = 0, batch = 0; possible < count && batch < most_batches; ++batch) {
      if (possible == 0 && batch == most_empty_batches)
        throw BadInput("all of {} points drawn from the priors are impossible; narrow the priors",
                       points.size());
      for (Walker& walker : posterior_.evaluate(
               posterior_.draw_from_prior(count, Random(random_.stream("prior").bits(batch))))) {
        std::vector<double> cube;
        for (const Parameter& parameter : posterior_.parameters)
          cube.push_back(parameter.prior.cumulative(walker.point[cube.size()]));
        possible +=
            points.emplace_back(LivePoint{std::move(cube), std::move(walker)}).level() > minus_infinity ? 1
                                                                                                        : 0;
        ++evaluations_;
      }
    }
    return points;
  }

  /// `points` must be uniform in a region that holds all above the coming level.
  void learn_bounds(const std::vector<LivePoint>& points) {
    if (walking_) return;
    Points cubes;
    for (const LivePoint& point : points) cubes.push_back(point.cube);
    bounds_ = Bounds(cubes);
  }

  std::vector<LivePoint> draw(std::size_t count, double level, const std::vector<LivePoint>& survivors) {
    // Those left over from a lower level are uniform above this one too.
    std::erase_if(spare_, [&](const LivePoint& point) { return point.level() <= level; });
    const bool can_walk = survivors.size() > 2 * posterior_.parameters.size() + 2;
    while (spare_.size() < count) {
      walking_ = walking_ || (can_walk && efficiency() * static_cast<double>(walk_steps_) < 1);
      walking_&& can_walk ? walk(count - spare_.size(), level, survivors)
                          : reject(count - spare_.size(), level);
    }
    std::vector<LivePoint> drawn(std::make_move_iterator(spare_.end() - static_cast<std::ptrdiff_t>(count)),
                                 std::make_move_iterator(spare_.end()));
    spare_.resize(spare_.size() - count);
    for (LivePoint& point : drawn) point.birth = std::max(level, log_zero);
    return drawn;
  }

 private:
  double efficiency() const { return (accepted_ + 10) / (tried_ + 10); }

  std::vector<Walker> evaluate(const Points& cubes) {
    Points points;
    for (const auto& cube : cubes) points.push_back(from_cube(posterior_.parameters, cube));
    evaluations_ += points.size();
    return posterior_.evaluate(std::move(points));
  }

  void reject(std::size_t wanted, double level) {
    constexpr double least_batch = 16, most_batch = 20000;
    const Random random = random_.stream("bounds");
    const auto size = static_cast<std::size_t>(
        std::clamp(static_cast<double>(wanted) / efficiency(), least_batch, most_batch));
    Points cubes;
    while (cubes.size() < size) {
      if (auto cube = bounds_.draw(random, draws_++)) cubes.push_back(std::move(*cube));
    }
    std::vector<Walker> walkers = evaluate(cubes);
    accepted_ *= 0.8;
    tried_ = 0.8 * tried_ + static_cast<double>(size);
    for (std::size_t i = 0; i < size; ++i) {
      if (!(walkers[i].log_likelihood() > level)) continue;
      spare_.push_back({std::move(cubes[i]), std::move(walkers[i])});
      accepted_ += 1;
    }
  }

  /// Steps along the difference of two survivors (ter Braak 2006), now and then the whole of it, to change
  /// modes.
  void walk(std::size_t count, double level, const std::vector<LivePoint>& survivors) {
    const Random random = random_.stream("walk");
    const auto pick = [&](double uniform) -> const LivePoint& {
      return survivors[static_cast<std::size_t>(uniform * static_cast<double>(survivors.size()))];
    };
    std::vector<LivePoint> walkers;
    for (std::size_t w = 0; w < count; ++w) walkers.push_back(pick(random.uniforms(draws_++)[0]));
    double moves = 0;
    for (std::size_t step = 0; step < walk_steps_; ++step) {
      Points cubes;
      std::vector<std::size_t> movers;
      for (std::size_t w = 0; w < count; ++w) {
        const auto u = random.uniforms(draws_++);
        const double length = u[2] < 0.1 ? 1 : step_scale_ * (0.25 + 1.5 * u[3]);
        std::vector<double> cube = walkers[w].cube;
        for (std::size_t p = 0; p < cube.size(); ++p)
          cube[p] += length * (pick(u[0]).cube[p] - pick(u[1]).cube[p]);
        if (!in_unit_cube(cube)) continue;
        cubes.push_back(std::move(cube));
        movers.push_back(w);
      }
      std::vector<Walker> tried = evaluate(cubes);
      for (std::size_t i = 0; i < tried.size(); ++i) {
        if (!(tried[i].log_likelihood() > level)) continue;
        walkers[movers[i]] = {std::move(cubes[i]), std::move(tried[i])};
        moves += 1;
      }
    }
    step_scale_ *= std::exp(moves / static_cast<double>(count * walk_steps_) - 0.3);
    std::ranges::move(walkers, std::back_inserter(spare_));
  }

  const Posterior& posterior_;
  Random random_;
  Bounds bounds_;
  std::size_t walk_steps_, evaluations_ = 0;
  bool walking_;
  std::uint64_t draws_ = 0;
  double accepted_ = 0, tried_ = 0, step_scale_ = 0.3;
  std::vector<LivePoint> spare_;
};

}  // namespace

Samples sample_nested(const Posterior& posterior, const NestedSettings& settings, const Random& random,
                      const SamplerReports& reports) {
  Replacer replacer(posterior, settings.method, random);
  Graveyard graveyard;
  SavingPace pace;
  std::vector<LivePoint> live = replacer.first_points(settings.live_points);
  for (std::size_t step = 0;; ++step) {
    std::ranges::stable_sort(live, {}, &LivePoint::level);
    const double top = live.back().level();
    const double could_add =
        log_sum(graveyard.log_evidence(), top + graveyard.log_volume()) - graveyard.log_evidence();
    if (could_add < settings.tolerance || live.front().level() == top) break;

    // Ties leave together, but a plateau at the top stays.
    const auto above = [&](double level) {
      return std::ranges::upper_bound(live, level, {}, &LivePoint::level);
    };
    double level = live[std::max<std::size_t>(live.size() / 10, 1) - 1].level();
    if (level == top) level = std::prev(std::ranges::lower_bound(live, top, {}, &LivePoint::level))->level();
    const auto retired = static_cast<std::size_t>(above(level) - live.begin());

    const bool most_retire = 2 * retired > live.size();
    if (most_retire && live.size() - retired < settings.live_points / 2) replacer.learn_bounds(live);
    for (std::size_t i = 0; i < retired; ++i) graveyard.bury(std::move(live[i]), live.size() - i);
    live.erase(live.begin(), live.begin() + static_cast<std::ptrdiff_t>(retired));
    if (live.size() >= settings.live_points / 2 && (most_retire || step % 2 == 0))
      replacer.learn_bounds(live);

    try {
      const std::size_t missing = settings.live_points - std::min(settings.live_points, live.size());
      std::ranges::move(replacer.draw(missing, level, live), std::back_inserter(live));
    } catch (...) {
      reports.unfinished(graveyard.table(posterior.parameters, live).samples);
      throw;
    }
    if (pace.is_due()) reports.unfinished(graveyard.table(posterior.parameters, live).samples);
    // Near a peak the gap to the best point falls by e for each d / 2 of ln X; the tolerance then takes some
    // more.
    const double done = -graveyard.log_volume(), half = static_cast<double>(posterior.parameters.size()) / 2;
    const double left = half * std::log1p(std::max(0.0, top - std::max(level, -1e12)) / half) +
                        std::max(0.0, std::log(std::min(could_add, 3.0) / settings.tolerance));
    reports.progress("sampling", done / (done + left),
                     fmt::format("ln Z = {:.2f}", graveyard.log_evidence()));
  }
  Samples samples = graveyard.table(posterior.parameters, live).finished(true, reports);
  samples.extras.set("evaluations", static_cast<std::int64_t>(replacer.evaluations()));
  return samples;
}

}  // namespace cosmoloom::models
