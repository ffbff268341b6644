#pragma once

#include <cosmoloom/summary.hpp>

#include <string>
#include <vector>

#include "name_or_index.hpp"

// A summary as a text table: one row for each bin, with a column for each axis and then "value".

namespace cosmoloom::io {

void write_summary_table(const std::string& path, const Summary& summary, char separator);

/// What the user said of a table. Columns that are left empty are found from the table itself.
struct TableOptions {
  ChosenColumns values{};  ///< One, or one for each place on the first axis
  ChosenColumns errors{};  ///< As many
  ChosenColumns scales{};  ///< Of the last axis: the bins' centres, or their lower and upper edges
  bool anywhere_in_bin = false;
};

struct SummaryTable {
  Summary summary;                 ///< Its statistic is empty unless the file gives it
  std::vector<std::string> notes;  ///< How the rows were matched to the bins
};

/// With `like`, the rows are matched to its bins and the result has its axes, but nothing else of it.
SummaryTable read_summary_table(const std::string& path, const Summary* like = nullptr,
                                const TableOptions& options = {});

}  // namespace cosmoloom::io
