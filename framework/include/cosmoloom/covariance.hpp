#pragma once

#include <cosmoloom/summary.hpp>

#include <cstdint>
#include <optional>
#include <string>

namespace cosmoloom {

/// The covariance of a summary's bins.
struct Covariance {
  static constexpr auto type_name = "covariance";

  /// Gives the bins, and the volume and realisations of the sample whose scatter this is.
  Summary mean;
  Shared<double> matrix{};              ///< Bins × bins, masked ones included
  std::optional<std::int64_t> mocks{};  ///< That it was estimated from; empty if it is exact
  std::vector<std::int64_t> blocks{};   ///< Sizes of blocks that were each estimated alone; empty for one

  Record to_record() const;
  static Covariance from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const { return matrix.size() * sizeof(double); }
};

}  // namespace cosmoloom
