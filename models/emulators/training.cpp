#include "models/emulators/training.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

#include "models/emulators/assessment.hpp"
#include "models/emulators/emulator_fit.hpp"
#include "models/emulators/search.hpp"
#include "models/inference/sample_table.hpp"

namespace cosmoloom::models {
namespace {

// The training reaches well past the posterior. Noise in the fit's slopes, times the data's residuals in all
// the bins, tilts the likelihood, and a longer lever keeps that small. The search is widened by its own error
// too.
constexpr double search_temperature = 4, first_temperature = 6, least_temperature = 1.5, box_temperature = 3;
constexpr std::size_t resamples = 16, posterior_draws = 2000;
/// Points are added while any flaw is above its aim. If they run out, this many times the aim will do.
constexpr double tolerance = 1.5;

/// One way in which an emulator can be wrong.
struct Flaw {
  double excess;  ///< Over its aim, as a factor
  std::string description;
};

/// An emulator, and what is known of it.
struct Trial {
  Emulator emulator;
  ControlVariates control;
  MatrixXd error{};  ///< Its own
  Points posterior{};
  double relative_error = 0;
  PosteriorChange noise{}, truncation{}, box_noise{};
  std::optional<HeldOutCheck> check{};
  double unusable = 0;  ///< The fraction of the held-out points that were turned down
  std::vector<std::string> caveats{};
};

class Trainer {
 public:
  Trainer(const TrainingTask& task, const Random& random)
      : task_(task),
        parameters_(task.model.parameters()),
        network_(std::get_if<NetworkShape>(&task.form)),
        degree_(network_ != nullptr ? std::nullopt : std::get<PolynomialShape>(task.form).degree),
        random_(random),
        examples_(task, random.stream("examples")),
        lasting_(task) {}

  Emulator train() {
    const std::size_t size = parameters_.size();
    const std::size_t first = task_.points.value_or(
        std::min(task_.max_points.value_or(SIZE_MAX),
                 std::max({300 * size, 8 * least_terms(), network_ != nullptr ? 2000 : size})));
    most_ =
        task_.max_points.value_or(std::clamp(4000 * size, 4 * first, task_.points ? 10 * first : SIZE_MAX));
    require_feasible(first, most_);

    const double widening = task_.widen * task_.widen;
    const SearchResult found =
        search(task_, search_temperature * widening, examples_, lasting_, next_stream());
    temperature_ = first_temperature * widening;
    examples_.use_mock_seeds(1);
    add_batch(draw_from_posterior(task_, found.target, found.rough,
                                  {first, search_temperature * widening, true}, next_stream()));
    std::optional<Trial> trial(refit(found.rough, true));
    // A seed serves several points only if that takes out much of their noise.
    if (trial->control.mean_coefficient() > 0.5) examples_.use_mock_seeds(3);
    for (;;) {
      const bool spent = points_ >= most_;
      if (spent || worst_flaw(*trial).excess <= 1) check(*trial);
      const double excess = worst_flaw(*trial).excess;
      if (spent || excess <= 1) return finished(*trial, found);
      // A degree that is not needed would only add noise.
      const std::size_t degree = trial->emulator.values.features.degree;
      highest_degree_ = truncation_flaw(*trial).excess > 1 ? SIZE_MAX : degree;
      // A narrower training suits a polynomial whose degree can rise no further.
      if (truncation_flaw(*trial).excess > 1 &&
          (degree_ || degree == affordable_degree(size, static_cast<double>(most_))))
        temperature_ = std::max(least_temperature * widening, temperature_ / 1.6);
      const double growth = std::clamp(1.2 * excess * excess - 1, 0.5, 1.5);
      const std::size_t count =
          std::min(most_ - points_, static_cast<std::size_t>(growth * static_cast<double>(points_)));
      add_batch(draw_from_posterior(task_, target_with(trial->error), trial->emulator, {count, temperature_},
                                    next_stream()));
      trial.emplace(refit(Emulator(trial->emulator), false));
    }
  }

 private:
  Random next_stream() { return Random(random_.bits(streams_++)); }

  Summary layout_with(const MatrixXd& error) const {
    return lasting_.layout(*examples_.all().back().summary, error);
  }
  Target target_with(const MatrixXd& error) const {
    return lasting_.target(*examples_.all().back().summary, error);
  }

  /// The features of the smallest fit that could be made. A given degree is judged against the next.
  std::size_t least_terms() const {
    return network_ != nullptr ? term_count(parameters_.size(), 1) + network_->widths.back()
                               : term_count(parameters_.size(), degree_.value_or(1) + 1);
  }

  void require_feasible(std::size_t first, std::size_t most) const {
    if (most < first)
      throw BadInput("\"max_points\" is {}, fewer than the {} \"points\" to begin with", most, first);
    if (const std::size_t needed = 3 * least_terms(); first < needed) {
      throw BadInput(
          "this emulator needs at least {} points for {} parameters, not {}; raise \"{}\" or make it smaller",
          needed, parameters_.size(), first, task_.points ? "points" : "max_points");
    }
    const auto points = static_cast<double>(first);
    const bool chooses = network_ == nullptr && !degree_;
    require_room_for_fit(
        points,
        static_cast<double>(
            chooses ? term_count(parameters_.size(), affordable_degree(parameters_.size(), points))
                    : least_terms()),
        static_cast<double>(task_.data.values.size()));
    const Residuals checked(task_.data, task_.covariance, {});
  }

  void add_batch(Points points) {
    points_ += points.size();
    examples_.add(with_probes(std::move(points), parameters_, next_stream()), temperature_,
                  fmt::format("training, batch {}", ++batches_));
  }

  /// Each example's χ² above the least. The last emulator's is free of the example's noise, by which a weight
  /// would bias the fit, so that is used unless it is plainly wrong.
  std::vector<double> excesses_by(const Emulator& last, const Target& target) const {
    const std::vector<Example>& all = examples_.all();
    const auto chi2 = target.chi2_of(last);
    std::vector<double> predicted(all.size()), offsets(all.size());
    parallel_for(all.size(), [&](std::size_t i) {
      predicted[i] = chi2(all[i].point);
      offsets[i] = target.chi2(*all[i].summary, all[i].point) - predicted[i];
    });
    const auto quantile = [](std::vector<double> values, double share) {
      std::ranges::sort(values);
      return values[static_cast<std::size_t>(share * static_cast<double>(values.size()))];
    };
    const double usual = quantile(offsets, 0.5), least = quantile(predicted, 0.005);
    const double margin = 3 * (quantile(offsets, 0.75) - quantile(offsets, 0.25));
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (std::abs(offsets[i] - usual) > margin + (predicted[i] - least) / 2)
        predicted[i] += offsets[i] - usual;
    }
    const double best = quantile(predicted, 0.01);
    for (double& value : predicted) value -= best;
    return predicted;
  }

  TrainingSet training_set(const Emulator& last, const Target& target) const {
    std::vector<double> weights = excesses_by(last, target), sorted = weights;
    std::ranges::sort(sorted);
    const double plausible =
        std::max(plausible_excess(parameters_.size(), temperature_), sorted[sorted.size() / 3]);
    Points relevant;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      weights[i] = relevance(weights[i], plausible);
      if (weights[i] >= 0.4) relevant.push_back(examples_.all()[i].point);
    }
    return {examples_, weights, Ellipsoid::around(relevant, parameters_, 0.998, 0.01), 1.15,
            least_terms() + parameters_.size()};
  }

  /// What the degree after the last would change, if each changes less than the one before by a steady
  /// factor.
  Emulator with_next_degree(const EmulatorFit& fit, const Trial& trial, const Target& target) const {
    const std::size_t top = fit.blocks();
    if (degree_) return fit.emulator(top);
    const auto size_of_change = [&](const Emulator& from, const Emulator& to) {
      return target.residuals().relative_size(
          numbers_of(mean_square_difference({&to, 1}, from, trial.posterior)));
    };
    const Emulator lower = fit.emulator(top - 1);
    const double before = size_of_change(top > 2 ? fit.emulator(top - 2) : fit.emulator(1, 0), lower);
    return fit.emulator(top, 1 + std::min(1.0, size_of_change(lower, trial.emulator) / (before + 1e-100)));
  }

  Trial refit(const Emulator& last, bool is_first) {
    task_.progress("fitting", 0);
    const Target plain = target_with({});
    TrainingSet set = training_set(last, plain);
    const ControlVariates control(task_, plain, last, set.examples, set.weights);
    for (Index i = 0; i < set.weights.size(); ++i) {
      set.values.col(i) = as_column(control.corrected(*set.examples[i]));
      if (!set.examples[i]->mock)
        set.weights[i] *= std::max(0.3, 1 - std::pow(control.mean_coefficient(), 2));
    }
    const std::size_t degree =
        network_ != nullptr ? 1
        : degree_
            ? *degree_ + 1
            : std::min(highest_degree_, affordable_degree(parameters_.size(), effective_count(set.weights)));
    const EmulatorFit fit(task_, plain, examples_, set, layout_with({}),
                          {.degree = degree, .network = network_}, next_stream());
    const std::size_t blocks = degree_.value_or(fit.blocks());
    Trial trial{fit.emulator(blocks), control};
    std::vector<Emulator> noisy(resamples, trial.emulator), finer;
    const Random signs = next_stream();
    parallel_for(resamples, [&](std::size_t i) { noisy[i] = fit.resampled(blocks, Random(signs.bits(i))); });

    // Its error is a mean over the posterior, which in turn depends on that error if it is large.
    const auto draw = [&](const MatrixXd& error) {
      trial.posterior =
          draw_from_posterior(task_, target_with(error), trial.emulator, {posterior_draws}, next_stream());
      if (network_ == nullptr) finer = {with_next_degree(fit, trial, plain)};
      trial.error = control.common_error() + mean_square_difference(noisy, trial.emulator, trial.posterior);
      if (!finer.empty()) trial.error += mean_square_difference(finer, trial.emulator, trial.posterior);
      trial.relative_error = plain.residuals().relative_size(numbers_of(trial.error));
    };
    draw({});
    const bool measures = is_first && lasting_.needs_box(*examples_.all().back().summary);
    if (measures) measure_box(trial);
    if (measures || trial.relative_error > 0.15) draw(MatrixXd(trial.error));
    while (box_needs_points(trial)) {
      measure_box(trial);
      draw(MatrixXd(trial.error));
    }
    const Target target = target_with(trial.error);
    trial.noise = change_under(noisy, trial.emulator, target, trial.posterior);
    if (!finer.empty()) trial.truncation = change_under(finer, trial.emulator, target, trial.posterior);
    return trial;
  }

  void measure_box(const Trial& trial) {
    const std::size_t count = lasting_.draws_for_box();
    box_draws_ += count;
    lasting_.measure_box(
        draw_from_posterior(task_, target_with(trial.error), trial.emulator,
                            {count, box_temperature * task_.widen * task_.widen}, next_stream()),
        trial.emulator.coordinates->warp, random_.stream("box"));
  }

  /// Assesses the fit of the box's variance, and tells whether it should and may have more points.
  bool box_needs_points(Trial& trial) const {
    if (!lasting_.varying()) return false;
    const std::vector<Target> noisier =
        lasting_.noisier_targets(*examples_.all().back().summary, trial.error);
    const Target target = target_with(trial.error);
    std::vector<Chi2> variants;
    for (const Target& variant : noisier) variants.push_back(variant.chi2_of(trial.emulator));
    trial.box_noise = change_under(variants, target.chi2_of(trial.emulator), trial.posterior);
    const bool has_moved = lasting_.varying()->share_beyond(trial.posterior) > 0.02;
    return (has_moved || box_flaw(trial).excess > 1) && box_draws_ + lasting_.draws_for_box() <= most_;
  }

  void check(Trial& trial) {
    const std::size_t count = std::clamp<std::size_t>(points_ / 5, 100, 400);
    Points points;
    for (std::size_t i = 0; i < count; ++i)
      points.push_back(trial.posterior[i * trial.posterior.size() / count]);
    const std::size_t rejected = examples_.rejections().size();
    const std::span<const Example> held_out = examples_.add(points, temperature_, "checking");
    const std::size_t turned_down = examples_.rejections().size() - rejected;
    if (2 * (held_out.size() + turned_down) < count || held_out.size() < parameters_.size() + 3)
      throw BadInput("the model is empty or impossible in most of the emulator's posterior");
    trial.unusable = static_cast<double>(turned_down) / static_cast<double>(count);
    lasting_.take_stated_error(held_out);
    const Target plain = target_with({});
    trial.check = check_against(held_out, trial.control, trial.emulator, target_with(trial.error), plain,
                                trial.posterior);
    // A network has no next degree, so its error is what these evaluations show.
    if (network_ != nullptr) trial.error = trial.check->trend + trial.control.common_error();
    trial.relative_error = plain.residuals().relative_size(numbers_of(trial.error));
    Caveats caveats;
    for (const Example& example : held_out) caveats.add(example.summary->caveat, 1);
    trial.caveats = caveats.warnings();
  }

  Flaw flaw_of(const PosteriorChange& change, const PosteriorChange& aim, std::string_view cause) const {
    return {std::max(change.mean / aim.mean, change.width / aim.width),
            fmt::format("{} moves {} by {:.2f} sigma, and a width by {:.0f}%", cause,
                        parameters_[change.parameter].name, change.mean, 100 * change.width)};
  }

  Flaw truncation_flaw(const Trial& trial) const {
    return flaw_of(trial.truncation, {.mean = 0.15, .width = 0.1}, "raising the emulator's degree");
  }

  Flaw box_flaw(const Trial& trial) const {
    return flaw_of(trial.box_noise, {.mean = 0.12, .width = 0.1},
                   "the noise in the variance of the model's box");
  }

  Flaw worst_flaw(const Trial& trial) const {
    const double error = std::max(trial.relative_error, trial.check ? trial.check->error : 0);
    const double outside = share_outside(trial.emulator.region, trial.posterior) + trial.unusable +
                           (lasting_.varying() ? lasting_.varying()->share_beyond(trial.posterior) / 5 : 0);
    std::vector<Flaw> flaws{
        flaw_of(trial.noise, {.mean = 0.08, .width = 0.06}, "the emulator's noise"),
        truncation_flaw(trial),
        {error / (0.5 / tolerance),
         fmt::format("the emulator's error is {:.0f}% of the data's", 100 * error)},
        {outside / 0.02,
         fmt::format("{:.0f}% of the posterior lies where the emulator was not trained", 100 * outside)}};
    for (std::size_t p = 0; trial.check && p < parameters_.size(); ++p) {
      const double shift = std::abs(trial.check->shifts[p]);
      flaws.push_back({(shift - 2 * trial.check->shift_noise) / 0.15,
                       fmt::format("direct evaluations disagree with the emulator on {} by {:.2f} sigma",
                                   parameters_[p].name, shift)});
    }
    for (Flaw& flaw : flaws) {
      if (std::isnan(flaw.excess)) flaw.excess = HUGE_VAL;
    }
    return std::ranges::max(flaws, {}, &Flaw::excess);
  }

  Emulator finished(const Trial& trial, const SearchResult& found) const {
    Emulator emulator = trial.emulator;
    emulator.layout = layout_with(trial.error);
    emulator.varying_error = lasting_.varying();
    std::string& reason = emulator.layout.unconverged;
    // More training points would not mend the box's flaw, so it is not among those that call for them.
    if (const Flaw flaw = std::ranges::max(worst_flaw(trial), box_flaw(trial), {}, &Flaw::excess);
        flaw.excess > tolerance) {
      reason = fmt::format("{} after {} points; raise its \"max_points\"{}", flaw.description, points_,
                           degree_ ? ", or leave out its \"degree\"" : ", or narrow the priors");
    }
    if (!found.settled)
      reason = "the emulator's search for where the model fits the data did not settle; narrow the priors";
    std::vector<std::string> notes;
    if (!lasting_.note().empty()) notes.push_back(lasting_.note());
    const auto count = [](std::size_t number) { return static_cast<std::int64_t>(number); };
    emulator.report.set("rounds", count(found.rounds))
        .set("settled", std::int64_t{found.settled})
        .set("evaluations", count(examples_.evaluations()))
        .set("points", count(points_))
        .set("rejected", count(examples_.rejections().size()))
        .set("degree", count(emulator.values.features.degree))
        .set("directions", count(emulator.values.outputs - 1))
        .set("shared_noise", trial.control.mean_coefficient())
        .set("error", trial.relative_error)
        .set("held_out_error", trial.check->error)
        .set("noise", std::hypot(trial.noise.mean, trial.box_noise.mean))
        .set("width_noise", std::hypot(trial.noise.width, trial.box_noise.width))
        .set("truncation", trial.truncation.mean)
        .set("shifts", trial.check->shifts)
        .set("shift_noise", trial.check->shift_noise)
        .set("converged", std::int64_t{reason.empty()})
        .set("caveats", trial.caveats)
        .set("notes", notes);
    return emulator;
  }

  const TrainingTask& task_;
  const std::vector<Parameter>& parameters_;
  const NetworkShape* network_;
  std::optional<std::size_t> degree_;
  Random random_;
  Examples examples_;
  LastingNoise lasting_;
  std::uint64_t streams_ = 0;
  std::size_t points_ = 0, most_ = 0, box_draws_ = 0, batches_ = 0, highest_degree_ = SIZE_MAX;
  double temperature_ = 1;
};

}  // namespace

Emulator train_emulator(const TrainingTask& task, const Random& random) {
  return Trainer(task, random).train();
}

}  // namespace cosmoloom::models
