#pragma once

#include <cosmoloom/summary.hpp>

#include <cstdint>
#include <optional>
#include <string>

namespace cosmoloom {

/// The realisations that a covariance was estimated from. A model that is evaluated with the same seeds
/// shares most of their noise, which can then be subtracted.
struct MockDraws {
  std::vector<std::string> names;  ///< Of the model's parameters
  std::vector<double> parameters;  ///< At which all were drawn
  Shared<std::int64_t> seeds;      ///< The bits of each `Point::seed`
  Shared<double> values;           ///< [mock][bin]
};

/// The covariance of a summary's bins.
struct Covariance {
  static constexpr auto type_name = "covariance";

  /// Gives the bins, and the volume and realisations of the sample whose scatter this is.
  Summary mean;
  Shared<double> matrix{};              ///< Bins × bins, masked ones included
  std::optional<std::int64_t> mocks{};  ///< That it was estimated from; empty if it is exact
  std::vector<std::int64_t> blocks{};   ///< Sizes of blocks that were each estimated alone; empty for one

  /// The part of `matrix` that is the cosmic variance of one periodic simulation, which no number of draws in
  /// it averages away. Empty where the two kinds of noise were not told apart.
  Shared<double> halo_matrix{};
  std::int64_t halo_regions = 0;  ///< The degrees of freedom of that estimate
  /// Whether `matrix` has no cosmic variance, and so is for data that share the model's simulation.
  bool draws_only = false;
  std::optional<MockDraws> draws{};

  Record to_record() const;
  static Covariance from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const {
    return (matrix.size() + halo_matrix.size() + (draws ? draws->values.size() : 0)) * sizeof(double);
  }
};

}  // namespace cosmoloom
