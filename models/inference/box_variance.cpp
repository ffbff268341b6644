#include "models/inference/box_variance.hpp"

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/regions.hpp>

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>

#include "models/inference/long_modes.hpp"
#include "models/inference/mocks.hpp"
#include "models/inference/residuals.hpp"
#include "models/inference/row_matrix.hpp"

namespace cosmoloom::models {
namespace {

constexpr std::size_t draws_by_region = 32, draws_in_simulation = 8;
/// A result with its regions is large.
constexpr std::size_t results_at_once = 16;

/// Rows whose Gram matrix is a covariance, for each draw of the galaxies.
struct RegionSamples {
  std::vector<RowMatrix> deviations{}, responses{};
  std::string method{};
};

RowMatrix as_rows(const std::vector<double>& numbers, std::size_t bins) {
  const auto width = static_cast<Eigen::Index>(bins);
  return RowMatrix::Map(numbers.data(), std::ssize(numbers) / width, width);
}

/// The first rows are the projections on the `terms`, made orthonormal in turn; the others are what is left.
RowMatrix regressed(const RowMatrix& values, const Eigen::MatrixXd& terms) {
  return Eigen::HouseholderQR<Eigen::MatrixXd>(terms).householderQ().transpose() * values;
}

/// A node that changes the values of a copy leaves its regions behind, and they then no longer add up.
bool has_regions(const Summary& summary, std::size_t regions) {
  const std::size_t bins = summary.values.size();
  if (summary.by_region.size() != regions * bins) return false;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    double sum = 0, size = 0;
    for (std::size_t i = bin; i < summary.by_region.size(); i += bins) {
      sum += summary.by_region[i];
      size += std::abs(summary.by_region[i]);
    }
    if (std::abs(sum - summary.values[bin]) > 1e-6 * size) return false;
  }
  return true;
}

/// Gives `take` one draw at each point, with its regions, or null if the point is impossible. Stops, and is
/// false, once `take` is; the first batch is small, so that little is lost then.
bool draw_by_region(const Model<Summary>& model, const std::vector<std::vector<double>>& points,
                    const Random& random, const RegionGrid& grid, FunctionRef<bool(const Summary*)> take) {
  for (std::size_t next = 0; next < points.size();) {
    const std::size_t end = std::min(points.size(), next + (next == 0 ? 2 : results_at_once));
    std::vector<Point> batch;
    for (; next < end; ++next)
      batch.push_back({.parameters = points[next], .seed = random.bits(next), .regions = grid.per_side});
    for (const auto& result : model(batch)) {
      if (!take(result.get())) return false;
    }
  }
  return true;
}

/// Empty if the statistic does not give its regions, or they cannot tell of a selection by the whole box.
std::optional<RegionSamples> samples_by_region(const Model<Summary>& model, const Catalog& simulation,
                                               const std::vector<double>& parameters, const Random& random,
                                               std::size_t samples) {
  const RegionGrid grid = regions_for_samples(*simulation.box, samples);
  const LongModes modes(grid, grid.counts(simulation.positions()), samples);
  RegionSamples found;
  std::vector<std::optional<double>> densities;
  const std::size_t draws = model.redrawn_nodes().empty() ? 1 : draws_by_region;
  const auto take = [&](const Summary* result) {
    if (result == nullptr || !has_regions(*result, grid.size()) || result->volume != grid.box.volume())
      return false;
    found.deviations.push_back(as_rows(modes.deviations(result->by_region), result->values.size()));
    found.responses.push_back(as_rows(modes.responses(result->by_region), result->values.size()));
    densities.push_back(result->number_density);
    return true;
  };
  if (!draw_by_region(model, std::vector(draws, parameters), random, grid, take)) return {};
  if (draws > 1 && densities[0] && std::ranges::count(densities, densities[0]) == std::ssize(densities))
    return {};
  found.method = fmt::format("from {} waves of {:.0f} Mpc/h and more across its regions", modes.size(),
                             modes.wavelength());
  return found;
}

/// The copies of a region draw their galaxies apart, so one evaluation averages as many draws as there are
/// copies.
RegionSamples samples_of_tiles(const Model<Summary>& model, const Catalog& simulation,
                               const std::vector<double>& parameters, const Random& random,
                               std::size_t samples) {
  const RegionGrid grid{*simulation.box,
                        static_cast<std::size_t>(std::lround(std::cbrt(static_cast<double>(samples))))};
  std::vector<Point> points;
  for (std::size_t i = 0; i < grid.size(); ++i)
    points.push_back({.parameters = parameters, .seed = random.bits(i), .tile = Tile{grid.per_side, i}});
  std::vector<double> values;
  for (const auto& result : model(points, "regions")) {
    if (!result || is_empty_sample(*result)) {
      throw BadInput(
          "the model is empty or impossible in one of the {} regions of its box; use fewer \"regions\"",
          grid.size());
    }
    values.insert(values.end(), result->values.begin(), result->values.end());
  }

  const auto regions = static_cast<Eigen::Index>(grid.size());
  const std::vector<double> counts = grid.counts(simulation.positions());
  const Eigen::ArrayXd density =
      Eigen::ArrayXd::Map(counts.data(), regions) / static_cast<double>(simulation.size());
  Eigen::MatrixXd terms(regions, 3);
  terms << Eigen::VectorXd::Ones(regions), density, (density - density.mean()).square();
  // The first row is then the mean, and the next two are the trend with the regions' density and its
  // curvature.
  const RowMatrix rotated = regressed(as_rows(values, values.size() / grid.size()), terms);
  const Eigen::Index left = regions - terms.cols();
  RegionSamples found;
  found.responses.emplace_back(rotated.row(1) / static_cast<double>(regions));
  found.deviations.emplace_back(rotated.bottomRows(left) / std::sqrt(static_cast<double>(regions * left)));
  found.method = fmt::format(
      "by filling its box with copies of each of {} regions in turn, which gives too little on scales "
      "beyond a few percent of their side of {:.0f} Mpc/h (fewer \"regions\" are larger)",
      regions, std::ranges::min(grid.box.sides) / static_cast<double>(grid.per_side));
  return found;
}

RegionSamples samples_of_simulations(const Model<Summary>& model, const std::vector<double>& parameters,
                                     const Random& random, std::size_t samples) {
  const std::size_t draws = model.redrawn_nodes().empty() ? 1 : draws_in_simulation;
  std::vector<std::vector<double>> values(draws);
  for (std::size_t simulation = 0; simulation <= samples; ++simulation) {
    std::vector<Point> points;
    for (std::size_t draw = 0; draw < draws; ++draw)
      points.push_back({.parameters = parameters,
                        .seed = random.bits(simulation, draw + 1),
                        .simulation = random.bits(simulation) | 1});
    // The first goes alone, so that the simulation has every thread.
    auto results = model(std::span(points).first(1));
    std::ranges::move(model(std::span(points).subspan(1)), std::back_inserter(results));
    for (std::size_t draw = 0; draw < draws; ++draw) {
      if (!results[draw] || is_empty_sample(*results[draw]))
        throw BadInput("the model is empty or impossible in another realisation of its simulation");
      values[draw].insert(values[draw].end(), results[draw]->values.begin(), results[draw]->values.end());
    }
  }
  RegionSamples found;
  for (const std::vector<double>& numbers : values) {
    const RowMatrix rotated = regressed(as_rows(numbers, numbers.size() / (samples + 1)),
                                        Eigen::MatrixXd::Ones(static_cast<Eigen::Index>(samples + 1), 1));
    found.deviations.emplace_back(rotated.bottomRows(rotated.rows() - 1) /
                                  std::sqrt(static_cast<double>(samples)));
    found.responses.emplace_back(RowMatrix::Zero(1, rotated.cols()));
  }
  found.method = fmt::format("between {} more realisations of it, all of one mean density", samples + 1);
  return found;
}

RowMatrix mean_of_draws(const std::vector<RowMatrix>& draws) {
  RowMatrix mean = RowMatrix::Zero(draws[0].rows(), draws[0].cols());
  for (const RowMatrix& draw : draws) mean += draw / static_cast<double>(draws.size());
  return mean;
}

/// The draws' mean, shrunk by the noise that is left in it. That is done along the axes on which the noise is
/// white, so the variance that remains is nowhere negative.
RowMatrix without_draw_noise(const std::vector<RowMatrix>& draws) {
  RowMatrix mean = mean_of_draws(draws);
  if (draws.size() == 1) return mean;
  const auto count = static_cast<double>(draws.size());
  const auto defined = [](const RowMatrix& rows) -> Eigen::MatrixXd {
    return rows.array().isFinite().select(rows, 0.0);
  };
  Eigen::MatrixXd noise = Eigen::MatrixXd::Zero(mean.cols(), mean.cols());
  for (const RowMatrix& draw : draws)
    noise.selfadjointView<Eigen::Lower>().rankUpdate(defined(draw - mean).transpose(),
                                                     1 / (count * (count - 1)));
  const Eigen::ArrayXd scale = (noise.diagonal().array() > 0).select(noise.diagonal().array().rsqrt(), 0.0);
  const Eigen::MatrixXd correlation = scale.matrix().asDiagonal() *
                                      Eigen::MatrixXd(noise.selfadjointView<Eigen::Lower>()) *
                                      scale.matrix().asDiagonal();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(correlation);
  const Eigen::ArrayXd whiten =
      (axes.eigenvalues().array() > 1e-8).select(axes.eigenvalues().array().rsqrt(), 0.0);
  const Eigen::MatrixXd white =
      defined(mean) * scale.matrix().asDiagonal() * axes.eigenvectors() * whiten.matrix().asDiagonal();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(white * white.transpose());
  // With more bins than samples, the noise of all bins gathers in as many modes as there are samples.
  const double floor =
      std::max(1.0, static_cast<double>((whiten > 0).count()) / static_cast<double>(mean.rows()));
  const Eigen::ArrayXd kept = (1 - floor / modes.eigenvalues().array().max(floor)).sqrt();
  return kept.matrix().asDiagonal() * modes.eigenvectors().transpose() * mean;
}

std::vector<double> gram_matrix(const RowMatrix& rows) {
  const RowMatrix product = rows.transpose() * rows;
  return {product.data(), product.data() + product.size()};
}

}  // namespace

std::optional<BoxVariance> box_variance(const Model<Summary>& model, const std::vector<double>& parameters,
                                        const Random& random, std::size_t samples) {
  const auto simulation = model.simulation();
  std::optional<RegionSamples> found;
  if (simulation) found = samples_by_region(model, *simulation, parameters, random, samples);
  const bool by_region = found.has_value();
  // A field cannot be cut up, nor can the particles that are tied to one.
  if (!found && can_redraw_simulation(model) && (!simulation || model.fixed_catalogs().size() > 1))
    found = samples_of_simulations(model, parameters, random, samples);
  if (!found && simulation) found = samples_of_tiles(model, *simulation, parameters, random, samples);
  if (!found) return {};
  return BoxVariance{
      gram_matrix(without_draw_noise(found->deviations)), gram_matrix(mean_of_draws(found->responses)),
      static_cast<std::size_t>(found->deviations[0].rows()), std::move(found->method), by_region};
}

std::vector<std::vector<double>> box_deviations(const Model<Summary>& model,
                                                const std::vector<std::vector<double>>& points,
                                                const Random& random, std::size_t samples) {
  const auto simulation = model.simulation();
  if (!simulation) return std::vector<std::vector<double>>(points.size());
  const RegionGrid grid = regions_for_samples(*simulation->box, samples);
  const LongModes modes(grid, grid.counts(simulation->positions()), samples);
  std::vector<std::vector<double>> deviations;
  draw_by_region(model, points, random, grid, [&](const Summary* result) {
    const bool usable = result != nullptr && !is_empty_sample(*result) && has_regions(*result, grid.size());
    deviations.push_back(usable ? modes.deviations(result->by_region) : std::vector<double>());
    return true;
  });
  return deviations;
}

}  // namespace cosmoloom::models
