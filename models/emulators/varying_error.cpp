#include "models/emulators/varying_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/emulators/matrices.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

constexpr double trend_reach = 1.3;

/// L⁻¹ M, for the fitted rows of M.
MatrixXd whitened_columns(const MatrixXd& matrix, const Residuals& data) {
  std::vector<std::vector<double>> columns;
  for (Index i = 0; i < matrix.cols(); ++i) columns.push_back(data.whitened(numbers_of(matrix.col(i))));
  return columns_of(columns);
}

/// L⁻¹ E L⁻ᵀ, from L⁻¹ E.
MatrixXd whitened_again(const MatrixXd& half, const Residuals& data) {
  return whitened_columns(half.transpose(), data);
}

}  // namespace

std::vector<VaryingError> VaryingError::through(const Points& points,
                                                const std::vector<std::vector<double>>& deviations,
                                                std::span<const double> middle,
                                                const Coordinates& coordinates, const Residuals& data,
                                                const Random& random) {
  constexpr std::size_t most_axes = 24, splits = 4;
  constexpr double least_variance = 0.05;
  const auto bins = static_cast<Index>(std::lround(std::sqrt(middle.size())));
  const MatrixXd half = whitened_columns(MatrixXd::Map(middle.data(), bins, bins), data);
  std::vector<std::vector<double>> directions;
  for (const auto& [value, direction] :
       eigenmodes(numbers_of(whitened_again(half, data)), data.bins().size())) {
    if (value > least_variance && directions.size() < most_axes)
      directions.push_back(numbers_of(as_column(direction) / std::sqrt(value)));
  }
  if (directions.empty()) return {};
  const MatrixXd to_axes = columns_of(directions).transpose();

  Points inputs, entries;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const MatrixXd white =
        whitened_columns(MatrixXd::Map(deviations[i].data(), bins, std::ssize(deviations[i]) / bins), data);
    inputs.push_back(coordinates(points[i]));
    entries.push_back(numbers_of(MatrixXd(to_axes * white)));
  }
  const bool enough = points.size() >= 20 * term_count(points[0].size(), degree);
  const Shared<double> axes = numbers_of(MatrixXd(to_axes * half).transpose());
  const auto fit = [&](const Points& where, const Points& found) {
    return VaryingError{coordinates, directions.size(), axes,
                        fit_linear(where, found, {enough ? degree : 1}).model};
  };
  std::vector<VaryingError> fits{fit(inputs, entries)};
  for (std::size_t split = 0; split < splits; ++split) {
    std::array<Points, 2> where, found;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const std::size_t side = (random.bits(i / 2, split) ^ i) % 2;
      where[side].push_back(inputs[i]);
      found[side].push_back(entries[i]);
    }
    for (std::size_t side = 0; side < 2; ++side) fits.push_back(fit(where[side], found[side]));
  }
  return fits;
}

std::vector<double> VaryingError::factor_at(std::span<const double> point) const {
  std::vector<double> x = coordinates(point);
  const double beyond = std::max(1.0, std::sqrt(dot(x, x)) / trend_reach);
  for (double& coordinate : x) coordinate /= beyond;
  return factor(x);
}

double VaryingError::share_beyond(const Points& points) const {
  const auto beyond = std::ranges::count_if(points, [&](const auto& point) {
    return coordinates.frame.radius_of(coordinates.warp(point)) > trend_reach;
  });
  return static_cast<double>(beyond) / static_cast<double>(points.size());
}

ModelError VaryingError::at(std::span<const double> point, const ModelError& total) const {
  const auto count = static_cast<Index>(rank), bins = std::ssize(axes) / count;
  const MatrixXd mean = MatrixXd::Map(axes.data(), bins, count);
  const MatrixXd own =
      mean * MatrixXd(MatrixXd::Map(factor_at(point).data(), count, static_cast<Index>(samples())));
  ModelError error = ModelError::of(numbers_of(MatrixXd::Map(total.covariance.data(), bins, bins) +
                                               gram_of_rows(own) - gram_of_rows(mean)));
  error.deviations = numbers_of(own);
  return error;
}

Record VaryingError::to_record() const {
  return Record()
      .set("coordinates", coordinates.to_record())
      .set("axes", Array<double>{{rank, axes.size() / rank}, axes})
      .set("factor", factor.to_record());
}

VaryingError VaryingError::from_record(const Record& record, std::size_t parameters, std::size_t bins) {
  const Shared<double>& axes = record.get<Array<double>>("axes").items;
  VaryingError error{Coordinates::from_record(record.get<Record>("coordinates"), parameters),
                     axes.size() / std::max<std::size_t>(bins, 1), axes,
                     LinearModel::from_record(record.get<Record>("factor"), parameters)};
  if (error.rank == 0 || axes.size() != error.rank * bins || error.factor.outputs == 0 ||
      error.factor.outputs % error.rank != 0)
    throw BadInput("the stored emulator's varying error does not fit its bins");
  return error;
}

}  // namespace cosmoloom::models
