#include "models/emulators/lasting_noise.hpp"

#include <algorithm>

#include "models/inference/box_variance.hpp"
#include "models/inference/covariance_terms.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::models {
namespace {

/// Whether the covariance is the data's whole term, and says nothing of a simulation's share.
bool is_undivided(const Covariance& covariance) { return !is_split(covariance) && !covariance.draws_only; }

void set_error(Summary& summary, std::initializer_list<const MatrixXd*> terms) {
  const Index bins = std::ssize(summary.values);
  MatrixXd total = MatrixXd::Zero(bins, bins);
  for (const MatrixXd* term : terms) {
    if (term->size() > 0) total += *term;
  }
  summary.model_error = ModelError::of(numbers_of(total));
}

}  // namespace

void LastingNoise::take_stated_error(std::span<const Example> examples) {
  if (examples.empty() || !examples[0].summary->model_error) return;
  const Index bins = std::ssize(task_.data.values);
  stated_.setZero(bins, bins);
  for (const Example& example : examples) {
    if (const auto& error = example.summary->model_error)
      stated_ += MatrixXd::Map(error->covariance.data(), bins, bins) / static_cast<double>(examples.size());
  }
}

bool LastingNoise::needs_box(const Summary& evaluation) const {
  // A model that draws nothing says for itself how noisy it is.
  return is_undivided(task_.covariance) && scatters(task_.model) && evaluation.realisations > 0 &&
         !task_.model.fixed_catalogs().empty();
}

std::size_t LastingNoise::draws_for_box() const {
  const std::size_t terms = term_count(task_.model.parameters().size(), VaryingError::degree);
  // The first are from a posterior that lacks this variance, and only show where the true one is.
  if (box_points_.empty()) return std::min<std::size_t>(10 * terms, 1000);
  return std::max(box_points_.size(), std::min<std::size_t>(20 * terms, 2000));
}

void LastingNoise::measure_box(const Points& draws, const std::optional<Warp>& warp, const Random& random) {
  const std::vector<Parameter>& parameters = task_.model.parameters();
  const Ellipsoid spread = Ellipsoid::around(draws, parameters);
  const std::vector<double>& centre =
      *std::ranges::min_element(draws, {}, [&](const auto& point) { return spread.radius_of(point); });
  // For few bins the longest waves are enough, and they are those that a pair table takes.
  const std::size_t samples = fitted_bins(task_.data, task_.covariance).size() <= 25 ? 27 : 120;
  const std::optional<BoxVariance> middle = box_variance(task_.model, centre, random, samples);
  if (!middle) return;
  const Index bins = std::ssize(task_.data.values);
  box_ = MatrixXd::Map(middle->periodic.data(), bins, bins);
  varying_.reset();
  note_ = fmt::format(
      "its error includes the cosmic variance of the model's box, measured in the middle of the posterior {}",
      middle->method);

  const Residuals data_alone(task_.data, task_.covariance, {});
  if (!middle->by_region || (box_points_.empty() && data_alone.relative_size(middle->periodic) < 0.3)) return;
  task_.progress("the variance of the box", 0);
  Points found =
      box_deviations(task_.model, draws, Random(random.stream("trend").bits(measurements_++)), samples);
  for (std::size_t i = 0; i < draws.size(); ++i) {
    if (found[i].empty()) continue;
    box_points_.push_back(draws[i]);
    deviations_.push_back(std::move(found[i]));
  }
  if (box_points_.size() < 5 * term_count(parameters.size(), 1)) return;
  const Warp used = warp.value_or(Warp{centre, std::vector<double>(parameters.size())});
  Points warped;
  for (const std::vector<double>& point : box_points_) warped.push_back(used(point));
  halves_ = VaryingError::through(box_points_, deviations_, middle->periodic,
                                  {used, Ellipsoid::around(warped, parameters, 0.99)}, data_alone,
                                  random.stream("halves"));
  if (halves_.empty()) return;
  varying_ = halves_.front();
  halves_.erase(halves_.begin());
  note_ = fmt::format(
      "its error includes the cosmic variance of the model's box, measured {}, and follows it "
      "through {} points of the posterior",
      middle->method, box_points_.size());
}

std::vector<Target> LastingNoise::noisier_targets(const Summary& evaluation, const MatrixXd& error) const {
  std::vector<Target> targets;
  for (const VaryingError& half : halves_) targets.emplace_back(task_, layout(evaluation, error), half);
  return targets;
}

Target LastingNoise::direct_target(Summary evaluation) const {
  set_error(evaluation, {&stated_, &box_});
  return {task_, evaluation, varying_};
}

Summary LastingNoise::layout(Summary evaluation, const MatrixXd& error) const {
  set_error(evaluation, {&stated_, &box_, &error});
  const Independence independence = independence_of(evaluation);
  evaluation.extras = {};
  set_independence(evaluation, independence);
  evaluation.caveat = {};
  if (!scatters(task_.model)) return evaluation;

  const auto files = static_cast<double>(task_.model.ensemble().size);
  const bool fixed = !task_.model.fixed_catalogs().empty();
  const auto average_out = [&](auto& sample) {
    if (sample.realisations == 0) return;
    sample.realisations = 0;
    const double each = sample.simulations.value_or(1);
    sample.simulations.reset();
    if (!is_undivided(task_.covariance) && (fixed || files > 0))
      sample.simulations = fixed ? each : each * files;
  };
  average_out(evaluation);
  for (SummaryPart& part : evaluation.parts) average_out(part);
  return evaluation;
}

}  // namespace cosmoloom::models
