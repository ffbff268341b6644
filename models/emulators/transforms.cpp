#include "models/emulators/transforms.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "models/emulators/least_squares.hpp"

namespace cosmoloom::models {
namespace {

/// A trial fit needs only some of the points.
std::vector<std::size_t> trial_points(const WeightedValues& sample, std::size_t most) {
  const std::size_t count = std::min(most, sample.points.size());
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < count; ++i) chosen.push_back(i * sample.points.size() / count);
  return chosen;
}

MatrixXd columns_at(const MatrixXd& matrix, std::span<const std::size_t> columns) {
  return rows_at(matrix.transpose(), columns).transpose();
}

Coordinates coordinates_under(const Warp& warp, const WeightedValues& sample) {
  Points warped;
  for (const std::size_t i : trial_points(sample, 1000)) warped.push_back(warp(sample.points[i]));
  return {warp, Ellipsoid::around(warped, sample.parameters, 0.9)};
}

LeastSquares trial_fit(Points& inputs, const WeightedValues& sample, std::span<const std::size_t> chosen,
                       const Coordinates& coordinates, std::size_t degree, const MatrixXd& outputs) {
  for (const std::size_t i : chosen) inputs.push_back(coordinates(sample.points[i]));
  return {inputs, {degree}, outputs, rows_at(sample.weights, chosen)};
}

}  // namespace

Coordinates plain_coordinates(const WeightedValues& sample) {
  const VectorXd mean = columns_of(sample.points) * sample.weights / sample.weights.sum();
  return coordinates_under({numbers_of(mean), std::vector<double>(sample.parameters.size())}, sample);
}

Coordinates best_coordinates(const WeightedValues& sample, const MatrixXd& outputs) {
  // The number of e-folds over one standard deviation of a parameter.
  constexpr std::array steepnesses{-2.5, -1.6, -1.0, -0.5, -0.2, 0.0, 0.2, 0.5, 1.0, 1.6, 2.5};
  const std::size_t size = sample.parameters.size();
  const std::vector<std::size_t> chosen = trial_points(sample, 1500);
  const VectorXd weights = rows_at(sample.weights, chosen);
  const double count = effective_count(weights);
  const std::size_t degree =
      term_count(size, 3) <= 60 && count > 10.0 * static_cast<double>(term_count(size, 3)) ? 3 : 2;
  Coordinates best = plain_coordinates(sample);
  if (count < 10.0 * static_cast<double>(term_count(size, degree))) return best;

  // Only the directions in which the model changes most, since the others hold little but noise.
  MatrixXd centred = columns_at(outputs, chosen);
  centred.colwise() -= VectorXd(centred * weights / weights.sum());
  std::vector<std::vector<double>> directions;
  for (Eigenmode& mode :
       eigenmodes(numbers_of(gram_of_rows(centred * weights.cwiseSqrt().asDiagonal())), centred.rows())) {
    if (directions.size() < size + 2) directions.push_back(std::move(mode.vector));
  }
  const MatrixXd leading = MatrixXd(columns_of(directions).transpose()) * centred;
  const auto misfit = [&](const Coordinates& coordinates) {
    Points inputs;
    return trial_fit(inputs, sample, chosen, coordinates, degree, leading).scatter().trace();
  };

  const std::vector<double> spread = moments(sample.points).covariance;
  double least = misfit(best);
  for (std::size_t turn = 0; turn < 2 * size; ++turn) {
    const std::size_t p = turn % size;
    if (turn == size && std::ranges::count(best.warp.rates, 0.0) == std::ssize(best.warp.rates)) break;
    const auto with = [&](double steepness) {
      Warp warp = best.warp;
      warp.rates[p] = steepness / std::sqrt(spread[p * (size + 1)]);
      return coordinates_under(warp, sample);
    };
    std::array<double, steepnesses.size()> misfits{};
    parallel_for(misfits.size(), [&](std::size_t i) { misfits[i] = misfit(with(steepnesses[i])); });
    const auto lowest = std::ranges::min_element(misfits);
    if (!(*lowest < least * (1 - 20 / count))) continue;
    least = *lowest;
    best = with(steepnesses[lowest - misfits.begin()]);
  }
  return best;
}

MatrixXd compressed(const MatrixXd& values, const VectorXd& scales) {
  return (values.array().colwise() / scales.array()).unaryExpr([](double x) { return std::asinh(x); });
}

bool gains_by_compression(const WeightedValues& sample, const MatrixXd& values, const VectorXd& scales,
                          const MatrixXd& whitening) {
  const std::vector<std::size_t> chosen =
      trial_points(sample, 10 * term_count(sample.parameters.size(), 2) + 300);
  const Coordinates coordinates = plain_coordinates(sample);
  const MatrixXd plain = columns_at(values, chosen), squeezed = compressed(plain, scales);
  const auto residuals = [&](const MatrixXd& outputs) {
    Points inputs;
    return trial_fit(inputs, sample, chosen, coordinates, 2, outputs).residuals();
  };
  const auto misfit = [&](const MatrixXd& differences) {
    return MatrixXd(whitening * differences)
        .colwise()
        .squaredNorm()
        .dot(VectorXd(rows_at(sample.weights, chosen)));
  };
  const MatrixXd restored =
      (squeezed - residuals(squeezed)).unaryExpr([](double x) { return std::sinh(x); }).array().colwise() *
      scales.array();
  return misfit(plain - restored) < 0.85 * misfit(residuals(plain));
}

}  // namespace cosmoloom::models
