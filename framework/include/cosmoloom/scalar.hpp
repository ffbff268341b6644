#pragma once

#include <cosmoloom/record.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cosmoloom {

/// One number, such as ln L.
struct Scalar {
  static constexpr auto type_name = "scalar";

  double value = 0;
  /// Numbers that go with it. A likelihood that gives "chi2" and "data_points" gets its best fit judged.
  std::vector<std::pair<std::string, double>> details{};
  std::string caveat{};       ///< Why the value deserves less trust, if it does
  std::string unconverged{};  ///< Why no fit of it can count as converged, if none can

  std::optional<double> detail(std::string_view name) const;

  Record to_record() const;
  static Scalar from_record(const Record& record);
  std::string text() const;
};

}  // namespace cosmoloom
