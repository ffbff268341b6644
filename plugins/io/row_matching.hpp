#pragma once

#include <cosmoloom/summary.hpp>
#include <cosmoloom/table.hpp>

#include <optional>
#include <string>
#include <vector>

// Which row of a table holds each bin of a summary.

namespace cosmoloom::io {

/// What is known of the columns that say which bin a row is.
struct AxisColumns {
  std::vector<std::optional<std::size_t>> named{};  ///< For each axis, the column that has its name
  std::vector<std::size_t> unclaimed{};             ///< Those in which to look for the other axes
  std::vector<std::size_t> scales{};                ///< Of the last axis, if the user chose them
  bool has_names = false, anywhere_in_bin = false;
};

struct MatchedRows {
  std::vector<std::size_t> rows;  ///< One for each bin
  std::vector<std::string> notes;
};

/// Rows that are in none of the bins are left out. Throws `BadInput` unless each bin has exactly one row.
MatchedRows match_rows(const Table& table, std::size_t row_count, const std::vector<SummaryAxis>& axes,
                       AxisColumns columns);

}  // namespace cosmoloom::io
