#pragma once

#include "summary_axes.hpp"

// The rows of a published table against the bins of an axis that has edges. Rows beyond the first and last
// edge are in no bin. A row in between that does not describe its bin is refused.

namespace cosmoloom::io {

/// Whether two columns hold the lower and the upper edges of adjacent bins.
bool are_bin_edges(const Table& table, std::size_t lower, std::size_t upper);

AxisMatch match_bin_edges(const Table& table, std::size_t lower, std::size_t upper, const SummaryAxis& axis);

/// For a column with one separation for each bin. Unless `anywhere_in_bin`, those must lie where a centre or
/// a mean over the bin's pairs can, which tells the model's bins from shifted ones.
AxisMatch match_bin_centres(const Table& table, std::size_t column, const SummaryAxis& axis,
                            bool anywhere_in_bin);

}  // namespace cosmoloom::io
