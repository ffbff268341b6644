#include "models/inference/long_modes.hpp"

#include <cosmoloom/error.hpp>

#include <Eigen/Core>
#include <Eigen/QR>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "models/inference/row_matrix.hpp"

namespace cosmoloom::models {
namespace {

/// The density along each axis's share of the wavevector, and the same times k² for a statistic's own extent.
constexpr Eigen::Index response_terms = 6;
/// About five regions to the shortest wave. With three, their own width takes a tenth off the variance of a
/// statistic that varies smoothly across them.
constexpr std::size_t regions_per_sample_side = 3;

std::size_t waves_for(std::size_t samples) { return (samples + response_terms + 1) / 2; }

struct Wave {
  WaveTurns turns;
  Eigen::Array3d squares;  ///< Of the wavevector's components, over (2π)²
};

/// One of each pair ±k below the Nyquist frequency, the longest first, with all waves of the last length.
std::vector<Wave> longest_waves(const RegionGrid& grid, std::size_t count) {
  const int most = static_cast<int>(grid.per_side - 1) / 2;
  std::vector<Wave> waves;
  for (int x = 0; x <= most; ++x) {
    for (int y = -most; y <= most; ++y) {
      for (int z = -most; z <= most; ++z) {
        if (std::array{x, y, z} <= std::array{0, 0, 0}) continue;
        waves.push_back(
            {{x, y, z}, Eigen::Array3d(x / grid.box[0], y / grid.box[1], z / grid.box[2]).square()});
      }
    }
  }
  std::ranges::stable_sort(waves, {}, [](const Wave& wave) { return wave.squares.sum(); });
  if (waves.size() <= count) return waves;
  const double last = waves[count - 1].squares.sum() * (1 + 1e-9);
  std::erase_if(waves, [&](const Wave& wave) { return wave.squares.sum() > last; });
  return waves;
}

std::vector<double> projected(const std::vector<double>& matrix, std::span<const double> by_region,
                              std::size_t region_count) {
  const auto regions = static_cast<Eigen::Index>(region_count);
  const Eigen::Index rows = std::ssize(matrix) / regions, values = std::ssize(by_region) / regions;
  std::vector<double> result(static_cast<std::size_t>(rows * values));
  RowMatrix::Map(result.data(), rows, values).noalias() =
      RowMatrix::Map(matrix.data(), rows, regions) * RowMatrix::Map(by_region.data(), regions, values);
  return result;
}

}  // namespace

RegionGrid regions_for_samples(const Box& box, std::size_t samples) {
  const auto across = static_cast<std::size_t>(std::ceil(std::cbrt(static_cast<double>(samples))));
  return {box, regions_per_sample_side * across};
}

std::size_t samples_of_regions(const RegionGrid& grid) {
  return grid.size() / (regions_per_sample_side * regions_per_sample_side * regions_per_sample_side);
}

std::vector<WaveTurns> resolved_waves(const RegionGrid& grid) {
  std::vector<WaveTurns> turns;
  for (const auto& wave : longest_waves(grid, waves_for(samples_of_regions(grid))))
    turns.push_back(wave.turns);
  return turns;
}

LongModes::LongModes(const RegionGrid& grid, std::span<const double> density, std::size_t samples)
    : regions_(grid.size()) {
  const std::vector<Wave> waves = longest_waves(grid, waves_for(samples));
  if (waves.empty())
    throw BadInput("a box must have at least 3 regions along each side, not {}", grid.per_side);
  wavelength_ = 1 / std::sqrt(waves.back().squares.sum());

  // A cosine and a sine for each wave. With white noise in the regions, each has the variance of their sum.
  const Eigen::Index modes = 2 * std::ssize(waves), regions = std::ssize(density);
  const auto side = static_cast<Eigen::Index>(grid.per_side);
  RowMatrix basis(modes, regions);
  for (Eigen::Index w = 0; w < modes / 2; ++w) {
    const auto [x, y, z] = waves[w].turns;
    for (Eigen::Index r = 0; r < regions; ++r) {
      const Eigen::Index steps = x * (r / side / side) + y * (r / side % side) + z * (r % side);
      const double phase = 2 * std::numbers::pi * static_cast<double>(steps) / static_cast<double>(side);
      basis(2 * w, r) = std::numbers::sqrt2 * std::cos(phase);
      basis(2 * w + 1, r) = std::numbers::sqrt2 * std::sin(phase);
    }
  }
  const Eigen::VectorXd delta = basis * Eigen::VectorXd::Map(density.data(), regions);
  Eigen::MatrixXd terms(modes, response_terms);
  for (Eigen::Index m = 0; m < modes; ++m) {
    const Eigen::Array3d& squares = waves[m / 2].squares;
    terms.row(m) << delta[m] * squares.transpose() / squares.sum(),
        delta[m] * squares.transpose() * wavelength_ * wavelength_;
  }
  // The first columns of Q span the response, and the others what is independent of it.
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> fit(terms);
  const RowMatrix rotated = fit.householderQ().transpose() * basis;
  const Eigen::Index fitted = fit.rank(), left = modes - fitted;
  samples_ = static_cast<std::size_t>(left);
  const RowMatrix responses = rotated.topRows(fitted) / std::sqrt(static_cast<double>(modes));
  const RowMatrix deviations = rotated.bottomRows(left) / std::sqrt(static_cast<double>(left));
  to_responses_.assign(responses.data(), responses.data() + responses.size());
  to_deviations_.assign(deviations.data(), deviations.data() + deviations.size());
}

std::vector<double> LongModes::deviations(std::span<const double> by_region) const {
  return projected(to_deviations_, by_region, regions_);
}

std::vector<double> LongModes::responses(std::span<const double> by_region) const {
  return projected(to_responses_, by_region, regions_);
}

}  // namespace cosmoloom::models
