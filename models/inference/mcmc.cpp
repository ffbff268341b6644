#include "models/inference/mcmc.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/inference/annealing.hpp"
#include "models/inference/convergence.hpp"
#include "models/inference/mixture.hpp"

namespace cosmoloom::models {
namespace {

struct Start {
  std::vector<Walker> walkers;
  Proposal proposal;
};

Start start_from_prior(const Posterior& posterior, std::size_t chains, const Random& random,
                       const SamplerReports& reports) {
  const std::vector<Walker> found = find_posterior(posterior, chains, random, reports);
  Start start{{}, Proposal(spread_of(points_of(found), posterior.parameters))};
  for (std::size_t chain = 0; chain < chains; ++chain)
    start.walkers.push_back(found[chain * found.size() / chains]);
  return start;
}

Start start_from_values(const Posterior& posterior, std::size_t chains) {
  const std::size_t size = posterior.parameters.size();
  std::vector<double> point, covariance(size * size);
  for (const Parameter& parameter : posterior.parameters) {
    covariance[point.size() * (size + 1)] =
        std::pow(parameter.proposal.value_or(parameter.prior.width() / 30), 2);
    point.push_back(parameter.fiducial);
  }
  const Walker walker = posterior.evaluate({point})[0];
  if (!std::isfinite(walker.log_likelihood()))
    throw BadInput("the chains cannot start at the parameters' values: that point is impossible");
  return {std::vector(chains, walker), Proposal(Cholesky(covariance, size))};
}

/// Learns the proposal from one window of steps after another, until the posterior's volume has settled.
void warm_up(Start& start, const Posterior& posterior, const Random& random, const SamplerReports& reports) {
  constexpr int least_windows = 3, most_windows = 30;
  const std::size_t size = posterior.parameters.size(),
                    steps = std::max(40 * size, 100 * size * size / start.walkers.size());
  std::uint64_t step = 0;
  for (int window = 1; window <= most_windows; ++window) {
    Points visited;
    double acceptance = 0;
    for (std::size_t i = 0; i < steps; ++i) {
      const double moved = metropolis_step(start.walkers, posterior, start.proposal, 1, random, step++);
      start.proposal.adapt(std::lerp(0.3, moved, 0.2));
      acceptance += moved / static_cast<double>(steps);
      for (const Walker& walker : start.walkers) visited.push_back(walker.point);
      reports.progress(
          "warming up",
          static_cast<double>(step) / static_cast<double>(steps * std::max(window, least_windows)), {});
    }
    Cholesky shape = spread_of(visited, posterior.parameters);
    const double growth =
        (shape.log_determinant() - start.proposal.shape.log_determinant()) / static_cast<double>(2 * size);
    if (window >= least_windows && std::abs(growth) < 0.15 && acceptance > 0.1) return;
    if (window < most_windows) start.proposal = Proposal(std::move(shape));
  }
}

/// The chains as they grow.
class History {
 public:
  History(std::span<const Parameter> parameters, const std::vector<Walker>& walkers)
      : table_("mcmc", parameters, *walkers[0].likelihood, walkers.size()),
        traces_(parameters.size(), Points(walkers.size())) {}

  void add(const std::vector<Walker>& walkers) {
    for (std::size_t c = 0; c < walkers.size(); ++c) {
      table_.add(c, walkers[c], 1);
      for (std::size_t p = 0; p < traces_.size(); ++p) traces_[p][c].push_back(walkers[c].point[p]);
    }
  }

  /// Gives each parameter its diagnostics, and returns the worst.
  Convergence diagnose_all() {
    Convergence worst{0, std::numeric_limits<double>::infinity()};
    for (std::size_t p = 0; p < traces_.size(); ++p) {
      const Convergence own = diagnose(traces_[p]);
      table_.samples.columns[p].r_hat = own.r_hat;
      table_.samples.columns[p].effective_samples = own.effective_samples;
      worst = {std::max(worst.r_hat, own.r_hat), std::min(worst.effective_samples, own.effective_samples)};
    }
    return worst;
  }

  /// At most about `count`, spread evenly over the steps.
  Points thinned(std::size_t count) const {
    const std::size_t chains = traces_[0].size();
    std::size_t stride = block_count(steps() * chains, count);
    while (std::gcd(stride, chains) > 1) ++stride;  // So that it visits every chain
    Points points;
    for (std::size_t i = 0; i < steps() * chains; i += stride) {
      std::vector<double>& point = points.emplace_back();
      for (const Points& trace : traces_) point.push_back(trace[i % chains][i / chains]);
    }
    return points;
  }

  std::size_t steps() const { return traces_[0][0].size(); }
  const SampleTable& table() const { return table_; }

 private:
  SampleTable table_;
  std::vector<Points> traces_;  // [parameter][chain][step]
};

/// Takes small Gaussian steps, and jumps to draws from a mixture that is fitted to the chains so far. The
/// mixture, and the curves that both kinds of step follow, are fitted anew each time that the chains have
/// grown by half, so their changes die away (Roberts & Rosenthal 2007).
class Stepper {
 public:
  Stepper(const Posterior& posterior, Proposal proposal, const Random& random)
      : posterior_(posterior), proposal_(std::move(proposal)), random_(random.stream("chains")) {}

  /// Returns the fraction that moved.
  double step(std::vector<Walker>& walkers, const History& history) {
    if (history.steps() == next_fit_) refit(history);
    if (!mixture_ || random_.stream("kinds of step").uniform(history.steps()) > jump_fraction_) {
      const double moved =
          metropolis_step(walkers, posterior_, curved_ ? *curved_ : proposal_, 1, random_, history.steps());
      if (curved_) curved_->adapt(moved, 50 / static_cast<double>(history.steps()));
      return moved;
    }
    const double moved = jump_step(walkers, posterior_, *mixture_, random_, history.steps());
    jumps_ += 1;
    accepted_ += moved;
    return moved;
  }

 private:
  void refit(const History& history) {
    // A jump that is accepted gives a new sample, and a small step about 0.3 / dimensions of one.
    const double small_step = 0.3 / static_cast<double>(posterior_.parameters.size());
    if (jumps_ > 0) jump_fraction_ = std::clamp(accepted_ / (accepted_ + jumps_ * small_step), 0.1, 0.8);
    jumps_ = accepted_ = 0;
    const Points points = history.thinned(20000);
    const Straightening straightening(points);
    mixture_ = Mixture(mixture_ ? mixture_->leaning_to_tails(points, 4000) : points, posterior_.parameters,
                       straightening);
    const double scale = curved_ ? curved_->scale : proposal_.scale;
    curved_.reset();
    if (!straightening.is_identity()) {
      curved_.emplace(spread_of(straightened(points, straightening), posterior_.parameters));
      curved_->scale = scale;
      curved_->straightening = straightening;
    }
    next_fit_ += next_fit_ / 2;
  }

  const Posterior& posterior_;
  Proposal proposal_;
  std::optional<Proposal> curved_;  // In its place, where the posterior is curved
  Random random_;
  std::optional<Mixture> mixture_;
  std::size_t next_fit_ = 200;
  double jump_fraction_ = 0.5, jumps_ = 0, accepted_ = 0;
};

}  // namespace

Samples sample_mcmc(const Posterior& posterior, const McmcSettings& settings, const Random& random,
                    const SamplerReports& reports) {
  Start start = settings.start == ChainStart::prior
                    ? start_from_prior(posterior, settings.chains, random.stream("annealing"), reports)
                    : start_from_values(posterior, settings.chains);
  warm_up(start, posterior, random.stream("warm-up"), reports);

  History history(posterior.parameters, start.walkers);
  Stepper stepper(posterior, start.proposal, random);
  Convergence worst{};
  bool converged = false;
  double acceptance = 0, steps_needed = 0;
  SavingPace pace;
  for (std::size_t next_check = 200; !converged && history.steps() < settings.max_steps;) {
    try {
      acceptance += stepper.step(start.walkers, history);
    } catch (...) {
      if (history.steps() > 0) reports.unfinished(history.table().samples);
      throw;
    }
    history.add(start.walkers);
    const auto steps = static_cast<double>(history.steps());
    if (history.steps() == std::min(next_check, settings.max_steps)) {
      next_check += next_check / 4;
      worst = history.diagnose_all();
      converged = worst.r_hat <= settings.r_hat && worst.effective_samples >= settings.effective_samples;
      // R-hat less 1 falls, and the effective samples rise, about in proportion to the steps.
      const double shortfall = std::max((worst.r_hat - 1) / (settings.r_hat - 1),
                                        settings.effective_samples / worst.effective_samples);
      steps_needed = std::min(std::max(steps * shortfall, static_cast<double>(next_check)),
                              static_cast<double>(settings.max_steps));
    }
    if (steps_needed > 0 && history.steps() % 10 == 0) {
      reports.progress(
          "sampling", steps / steps_needed,
          fmt::format("R-hat {:.3f}, {:.0f} effective samples", worst.r_hat, worst.effective_samples));
    }
    if (pace.is_due()) reports.unfinished(history.table().samples);
  }

  Samples samples = history.table().finished(converged, reports);
  if (!converged) {
    reports.warning(
        fmt::format("the chains have not converged after {} steps: R-hat is {:.4g} and there are {:.0f} "
                    "effective samples; raise max_steps",
                    history.steps(), worst.r_hat, worst.effective_samples));
  }
  samples.extras.set("steps", static_cast<std::int64_t>(history.steps()));
  samples.extras.set("acceptance", acceptance / static_cast<double>(history.steps()));
  return samples;
}

}  // namespace cosmoloom::models
