#include "models/emulators/emulator_fit.hpp"

#include <algorithm>
#include <cmath>

#include "models/emulators/transforms.hpp"

namespace cosmoloom::models {
namespace {

/// Well above a bin's noise, which a logarithm would skew.
VectorXd compression_scales(const Covariance& covariance, const MatrixXd& values) {
  VectorXd scales =
      5 * MatrixXd::Map(covariance.matrix.data(), values.rows(), values.rows()).diagonal().cwiseSqrt();
  for (Index bin = 0; bin < scales.size(); ++bin) {
    if (!(scales[bin] > 0)) scales[bin] = values.row(bin).cwiseAbs().maxCoeff();
    if (!(scales[bin] > 0 && std::isfinite(scales[bin]))) scales[bin] = 1;
  }
  return scales;
}

MatrixXd log_densities_in(const TrainingSet& set) {
  std::vector<std::vector<double>> logarithms;
  for (const Example* example : set.examples) logarithms.push_back(log_densities_of(*example->summary));
  return columns_of(logarithms);
}

}  // namespace

std::size_t affordable_degree(std::size_t parameters, double points) {
  constexpr std::size_t highest = 6, most_terms = 2000;
  constexpr double points_per_term = 6;
  std::size_t degree = 2;
  while (degree < highest && term_count(parameters, degree + 1) <= most_terms &&
         points_per_term * static_cast<double>(term_count(parameters, degree + 1)) <= points)
    ++degree;
  return degree;
}

TrainingSet::TrainingSet(const Examples& from, std::span<const double> relevances, Ellipsoid within,
                         double out_to, std::size_t needed)
    : region(std::move(within)), reach(out_to) {
  std::vector<double> kept;
  for (std::size_t i = 0; i < relevances.size(); ++i) {
    const Example& example = from.all()[i];
    if (region.radius_of(example.point) > reach) continue;
    examples.push_back(&example);
    points.push_back(example.point);
    kept.push_back(std::max(relevances[i], 1e-12));
  }
  if (points.size() < needed)
    throw BadInput("only {} of the training points are possible, too few for a fit; narrow the priors",
                   points.size());
  weights = as_column(kept);
  values.resize(std::ssize(examples[0]->summary->values), weights.size());
  for (Index i = 0; i < values.cols(); ++i) values.col(i) = as_column(examples[i]->summary->values);
}

EmulatorFit::EmulatorFit(const TrainingTask& task, const Target& target, const Examples& examples,
                         const TrainingSet& set, const Summary& layout, const FitSettings& settings,
                         const Random& random)
    : blank_{{}, set.region, {}, {}, layout},
      best_point_(set.points[std::ranges::max_element(set.weights) - set.weights.begin()]),
      features_{settings.degree},
      rows_(target.bins()) {
  const std::vector<Parameter>& parameters = task.model.parameters();
  blank_.set_parameters(parameters);
  const Index fitted = std::ssize(rows_);
  for (std::size_t bin = 0; !settings.rough && bin < layout.values.size(); ++bin) {
    if (!std::ranges::binary_search(target.bins(), bin) &&
        set.values.row(static_cast<Index>(bin)).allFinite())
      rows_.push_back(bin);
  }

  const WeightedValues sample{set.points, set.weights, parameters};
  const auto mean_of = [&](const MatrixXd& rows) -> VectorXd {
    return rows * set.weights / set.weights.sum();
  };
  const VectorXd all_scales = compression_scales(task.covariance, set.values),
                 scales = rows_at(all_scales, rows_);
  MatrixXd outputs = rows_at(set.values, rows_);
  slopes_.setOnes(outputs.rows());
  if (gains_by_compression(sample, outputs.topRows(fitted), scales.head(fitted), target.whitening())) {
    blank_.scales = numbers_of(all_scales);
    outputs = compressed(outputs, scales);
    slopes_ = scales.array() * mean_of(outputs).array().cosh();
  }
  offsets_ = mean_of(outputs);
  outputs.colwise() -= offsets_;
  const MatrixXd metric = target.whitening() * slopes_.head(fitted).asDiagonal();
  const MatrixXd whitened = metric * MatrixXd(outputs.topRows(fitted));
  blank_.coordinates = settings.rough || settings.network != nullptr ? plain_coordinates(sample)
                                                                     : best_coordinates(sample, whitened);
  for (const auto& point : set.points) inputs_.push_back((*blank_.coordinates)(point));

  std::vector<Index> ends;
  for (std::size_t degree = 1; degree <= settings.degree; ++degree)
    ends.push_back(static_cast<Index>(term_count(parameters.size(), degree)));
  if (settings.network != nullptr) {
    // It has no use for weights, so it learns from the examples that matter.
    Points inputs, targets;
    for (Index i = 0; i < whitened.cols(); ++i) {
      if (set.weights[i] < 0.1 * set.weights.mean()) continue;
      inputs.push_back(inputs_[i]);
      targets.push_back(numbers_of(whitened.col(i)));
    }
    features_.layers = train_network(inputs, targets, *settings.network, random,
                                     [&](double share) { task.progress("fitting the network", share); });
    ends.push_back(ends.back() + static_cast<Index>(settings.network->widths.back()));
  }
  std::vector<std::size_t> folds;
  for (const Example* example : set.examples) folds.push_back(example->realisation % ReducedFit::fold_count);
  fit_.emplace(inputs_, features_, outputs, set.weights);
  reduced_.emplace(*fit_, folds, std::move(ends), metric);
  // The mean of a logarithm is below the logarithm of the mean.
  if (!blank_.scales.empty())
    offsets_.array() += fit_->scatter().diagonal().array() * offsets_.array().tanh() / 2;
  const std::size_t affordable = affordable_degree(parameters.size(), effective_count(set.weights));
  fit_densities(examples, set, task, std::min(affordable, std::max<std::size_t>(settings.degree, 3)));
}

void EmulatorFit::fit_densities(const Examples& examples, const TrainingSet& set, const TrainingTask& task,
                                std::size_t degree) {
  const MatrixXd measured = log_densities_in(set);
  if (measured.rows() == 0) return;
  // The points that were turned down teach it where the density is wrong, so that they are not drawn again.
  Points inputs = inputs_, logarithms;
  std::vector<double> weights = numbers_of(set.weights);
  for (Index i = 0; i < measured.cols(); ++i) logarithms.push_back(numbers_of(measured.col(i)));
  for (const auto& [point, expected] : examples.rejections()) {
    if (!examples.screen().is_active() || set.region.radius_of(point) > set.reach) continue;
    inputs.push_back((*blank_.coordinates)(point));
    logarithms.push_back(examples.screen().log_densities(expected));
    weights.push_back(relevance(std::pow(examples.screen().mismatch(expected) / *task.density_error, 2), 10));
  }
  const LeastSquares fit(inputs, {degree}, columns_of(logarithms), as_column(weights));
  blank_.log_density = fit.model();
  density_variance_ = fit.scatter()(0, 0);
}

Emulator EmulatorFit::assembled(const Expansion& expansion, std::size_t blocks) const {
  Emulator emulator = blank_;
  emulator.values = LeastSquares::linear_model(blocks > features_.degree ? features_ : Features{blocks},
                                               expansion.coefficients);
  MatrixXd directions = MatrixXd::Zero(std::ssize(blank_.layout.values), expansion.directions.cols());
  directions.col(0).setConstant(std::nan(""));
  for (Index i = 0; i < offsets_.size(); ++i) {
    const auto bin = static_cast<Index>(rows_[i]);
    directions.row(bin) = expansion.directions.row(i);
    directions(bin, 0) += offsets_[i];
  }
  emulator.directions = aligned_copy(numbers_of(directions));
  emulator.anchor = emulator.outputs(best_point_);
  return emulator;
}

MatrixXd EmulatorFit::scatter() const {
  const MatrixXd defined = slopes_.asDiagonal() * fit_->scatter() * slopes_.asDiagonal();
  MatrixXd all = MatrixXd::Zero(std::ssize(blank_.layout.values), std::ssize(blank_.layout.values));
  for (Index j = 0; j < defined.cols(); ++j) {
    for (Index i = 0; i < defined.rows(); ++i)
      all(static_cast<Index>(rows_[i]), static_cast<Index>(rows_[j])) = defined(i, j);
  }
  return all;
}

}  // namespace cosmoloom::models
