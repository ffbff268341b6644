#pragma once

#include <cosmoloom/summary.hpp>
#include <cosmoloom/table.hpp>

#include <vector>

// One column of a table as an axis of a summary.

namespace cosmoloom::io {

/// The axis that a column's distinct cells make, with what the table's comments say about it. Numbers are
/// sorted unless `keep_order`.
SummaryAxis axis_from_column(const Table& table, std::size_t column, const Record& comments, bool keep_order);

/// For each row, the place on `axis` that its cell names. A scale may be rounded: it then names the nearest
/// place, if that rounds to the digits written and is within 5%.
std::vector<std::size_t> places_on_axis(const Table& table, std::size_t column, const SummaryAxis& axis);

}  // namespace cosmoloom::io
