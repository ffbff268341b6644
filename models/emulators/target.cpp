#include "models/emulators/target.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

#include "models/emulators/least_squares.hpp"
#include "models/inference/annealing.hpp"
#include "models/inference/mixture.hpp"

namespace cosmoloom::models {

Target::Target(const TrainingTask& task, const Summary& model, std::optional<VaryingError> varying,
               double density_variance)
    : residuals_(task.data, task.covariance, ModelNoise::of(model)),
      whitening_(bins().size(), bins().size()),
      data_(rows_at(as_column(task.data.values), bins())),
      density_error_(std::sqrt(std::pow(task.density_error.value_or(0), 2) + density_variance)),
      varying_(std::move(varying)) {
  std::vector<double> unit(task.data.values.size());
  for (Index i = 0; const std::size_t bin : bins()) {
    unit[bin] = 1;
    whitening_.col(i++) = as_column(residuals_.whitened(unit));
    unit[bin] = 0;
  }
  if (varying_) {
    const MatrixXd white = whitening_ * rows_at(MatrixXd::Map(varying_->axes.data(), std::ssize(unit),
                                                              static_cast<Index>(varying_->rank)),
                                                bins());
    to_axes_ = white.transpose();
    const MatrixXd lower = lower_factor(gram_of_rows(to_axes_));
    lower.triangularView<Eigen::Lower>().solveInPlace(to_axes_);
    axes_ = lower.transpose();
  }
  if (!task.density_error) return;
  const auto measured = densities_of(task.data), predicted = densities_of(model);
  for (std::size_t i = 0, output = 0; i < std::min(measured.size(), predicted.size()); ++i) {
    if (!predicted[i]) continue;
    // Statistics of one sample count its density once.
    if (measured[i] > 0.0 && std::ranges::count(densities_, *measured[i], &Density::measured) == 0)
      densities_.push_back({output, *measured[i]});
    ++output;
  }
}

double Target::pull(const Density& density, std::span<const double> log_densities) const {
  return (std::exp(std::min(log_densities[density.output], 100.0)) / density.measured - 1) / density_error_;
}

VectorXd Target::residual(std::span<const double> values, std::span<const double> log_densities) const {
  VectorXd difference = -data_, whitened(data_.size() + std::ssize(densities_));
  for (Index i = 0; i < data_.size(); ++i) difference[i] += values[bins()[i]];
  whitened.head(data_.size()) = whitening_ * difference;
  for (Index i = data_.size(); const Density& density : densities_)
    whitened[i++] = pull(density, log_densities);
  return whitened;
}

VectorXd Target::residual(const Emulator& emulator, std::span<const double> point) const {
  const std::vector<double> outputs = emulator.outputs(point);
  return residual(emulator.bins_of(outputs), emulator.log_densities_in(outputs));
}

double Target::chi2(const VectorXd& residual, std::span<const double> point) const {
  if (!varying_) return residual.squaredNorm();
  // The whitened covariance differs from the identity only along the axes.
  const Index rank = axes_.rows();
  const MatrixXd factor = axes_ * MatrixXd(MatrixXd::Map(varying_->factor_at(point).data(), rank,
                                                         static_cast<Index>(varying_->samples())));
  const MatrixXd lower =
      lower_factor(MatrixXd::Identity(rank, rank) + gram_of_rows(factor) - gram_of_rows(axes_));
  const VectorXd along = to_axes_ * residual.head(data_.size());
  return residual.squaredNorm() - along.squaredNorm() +
         lower.triangularView<Eigen::Lower>().solve(along).squaredNorm() +
         2 * lower.diagonal().array().log().sum();
}

double Target::chi2(const Summary& model, std::span<const double> point) const {
  return chi2(residual(model.values, log_densities_of(model)), point);
}

Chi2 Target::chi2_of(const Emulator& emulator) const {
  if (!emulator.scales.empty() || varying_)
    return [&](std::span<const double> point) { return chi2(residual(emulator, point), point); };
  // It is a quadratic form in the few amplitudes, of which the first is always 1.
  const auto amplitudes = static_cast<Index>(emulator.values.outputs);
  MatrixXd directions = rows_at(
      MatrixXd::Map(emulator.directions.data(), std::ssize(emulator.layout.values), amplitudes), bins());
  directions.col(0) -= data_;
  return
      [&, form = gram_of_rows(MatrixXd(whitening_ * directions).transpose())](std::span<const double> point) {
        const std::vector<double> outputs = emulator.outputs(point);
        const auto x = as_column(outputs).head(form.rows());
        double chi2 = 0;
        for (Index i = 0; i < form.rows(); ++i) chi2 += x[i] * form.col(i).dot(x);
        for (const Density& density : densities_)
          chi2 += std::pow(pull(density, emulator.log_densities_in(outputs)), 2);
        return chi2;
      };
}

double plausible_excess(std::size_t parameters, double temperature) {
  const auto size = static_cast<double>(parameters);
  return temperature * (size + 4 * std::sqrt(2 * size));
}

Points draw_from_posterior(const TrainingTask& task, const Target& target, const Emulator& emulator,
                           const DrawSettings& settings, const Random& random) {
  const auto chi2 = target.chi2_of(emulator);
  const auto likelihood = [&](const Points& points) {
    Likelihoods results(points.size());
    parallel_blocks(points.size(), 32, [&](Block block) {
      for (std::size_t i = block.begin; i < block.end; ++i) {
        // A penalty rather than a wall, which a small region would leave no draw from the prior within.
        const double beyond =
            settings.confined ? std::max(0.0, emulator.region.radius_of(points[i]) - 1.3) : 0;
        const double total = chi2(points[i]) / settings.temperature + std::pow(30 * beyond, 2);
        results[i] = std::make_shared<Scalar>(Scalar{-std::min(total, 1e12 * (1 + std::log1p(total))) / 2});
      }
    });
    return results;
  };
  const std::vector<Parameter>& parameters = task.model.parameters();
  const Posterior posterior{parameters, likelihood};
  std::vector<Walker> walkers = anneal(posterior, std::max<std::size_t>(100, 40 * parameters.size()),
                                       random.stream("annealing"), [](double) {});

  // Small steps and jumps in turn, which carry the walkers into the tails of a curved posterior.
  Points points;
  Proposal proposal(spread_of(points_of(walkers), parameters));
  std::optional<Mixture> mixture;
  const std::size_t settling = settings.confined ? 2 : 8;
  std::uint64_t step = 0;
  for (std::size_t sweep = 0; points.size() < settling * walkers.size() + settings.count; ++sweep) {
    if (sweep == settling / 2 || sweep == settling) mixture.emplace(points, parameters);
    for (std::size_t i = 0; i < 1 + parameters.size() / 2; ++i) {
      proposal.adapt(metropolis_step(walkers, posterior, proposal, 1, random, step++));
      if (mixture && i % 2 == 0) jump_step(walkers, posterior, *mixture, random, step++);
    }
    for (const Walker& walker : walkers) points.push_back(walker.point);
  }
  const std::size_t sweeps = points.size() / walkers.size() - settling;
  Points drawn;
  for (std::size_t i = 0; i < settings.count; ++i) {
    const std::size_t place = i * sweeps * walkers.size() / settings.count;
    drawn.push_back(points[(settling + place % sweeps) * walkers.size() + place / sweeps]);
  }
  return drawn;
}

}  // namespace cosmoloom::models
