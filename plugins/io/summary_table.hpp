#pragma once

#include <cosmoloom/summary.hpp>

#include <optional>
#include <string>

// A summary as a text table: one row for each bin, with a column for each axis and then "value".

namespace cosmoloom::io {

void write_summary_table(const std::string& path, const Summary& summary, char separator);

/// With `like`, the rows are matched to its bins and the result has its axes. `column` names the column of
/// values. The statistic is left empty unless the file gives it.
Summary read_summary_table(const std::string& path, const Summary* like,
                           const std::optional<std::string>& column);

}  // namespace cosmoloom::io
