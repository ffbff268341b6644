#pragma once

#include <cosmoloom/summary.hpp>
#include <cosmoloom/table.hpp>

#include <vector>

// One column of a table as an axis of a summary.

namespace cosmoloom::io {

std::vector<std::string> cells_of(const Table& table, std::size_t column);
/// All NaN for a column with words in it.
std::vector<double> numbers_or_nan(const Table& table, std::size_t column);
/// Such as `column "rp"` or `column 0`.
std::string column_label(const Table& table, std::size_t column);

/// How far from `value` a number can be that was written as `cell`; at most 5%.
double rounding_of(std::string_view cell, double value);

/// The axis that a column's distinct cells make, with what the table's comments say about it. Numbers are
/// sorted unless `keep_order`.
SummaryAxis axis_from_column(const Table& table, std::size_t column, const Record& comments, bool keep_order);

struct AxisMatch {
  std::vector<std::size_t> places{};  ///< For each row; the size of the axis if it names none
  std::string how{};                  ///< For the run's notes; empty if the table has the axis's own numbers
  std::string stray{};                ///< Describes the first row that names no point or label
};

/// For an axis of points or labels. A scale may be rounded: it then names the nearest place, if that is
/// within `rounding_of` it.
AxisMatch match_places(const Table& table, std::size_t column, const SummaryAxis& axis);

}  // namespace cosmoloom::io
