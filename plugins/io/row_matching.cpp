#include "row_matching.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "bin_matching.hpp"
#include "names.hpp"

namespace cosmoloom::io {
namespace {

using ColumnList = std::vector<std::size_t>;

bool has_bins(const SummaryAxis& axis) {
  return axis.labels.empty() && axis.width == 1 && axis.edges.size() == axis.size() + 1;
}

/// Whether a column counts the rows, from any whole number.
bool counts_rows(const Table& table, std::size_t column) {
  const std::vector<double> numbers = numbers_or_nan(table, column);
  const auto skips = [](double number, double next) { return next != number + 1; };
  return numbers[0] == std::floor(numbers[0]) && std::ranges::adjacent_find(numbers, skips) == numbers.end();
}

bool is_constant(const Table& table, std::size_t column) {
  const std::vector<std::string> cells = cells_of(table, column);
  return std::ranges::adjacent_find(cells, std::not_equal_to()) == cells.end();
}

/// Finds the column of each axis, or the two with its bins' edges. Axes without a named column are taken to
/// stand in their order, after any index.
class AxisFinder {
 public:
  AxisFinder(const Table& table, const std::vector<SummaryAxis>& axes, AxisColumns columns)
      : table_(table), axes_(axes), columns_(std::move(columns)) {
    ColumnList& unclaimed = columns_.unclaimed;
    for (const std::size_t column : columns_.scales) std::erase(unclaimed, column);
    if (unclaimed.size() > needed_from(0) && is_index(unclaimed)) unclaimed.erase(unclaimed.begin());
  }

  /// Call it for each axis in turn. Empty for an axis of one place that the table leaves out.
  ColumnList take(std::size_t a) {
    const SummaryAxis& axis = axes_[a];
    const bool last = a + 1 == axes_.size();
    if (last && !columns_.scales.empty()) return columns_.scales;
    if (columns_.named[a]) return {*columns_.named[a]};
    const ColumnList candidates = candidates_for(axis, last);
    if (axis.size() == 1 && (candidates.empty() || (!last && !is_constant(table_, candidates[0])))) return {};
    if (candidates.empty() || (!columns_.has_names && candidates.size() < needed_from(a))) refuse_missing(a);

    ColumnList taken{candidates[0]};
    // The last axis may have its centres before or between its edges.
    const std::size_t reach = std::min<std::size_t>(candidates.size(), last ? 3 : 2);
    for (std::size_t upper = 1; has_bins(axis) && upper < reach; ++upper) {
      for (std::size_t lower = 0; lower < upper; ++lower) {
        if (are_bin_edges(table_, candidates[lower], candidates[upper]))
          taken = {candidates[lower], candidates[upper]};
      }
    }
    for (const std::size_t column : taken) std::erase(columns_.unclaimed, column);
    return taken;
  }

 private:
  /// Of the first column. The lower edges of bins of width 1 count the rows too.
  bool is_index(const ColumnList& columns) const {
    return counts_rows(table_, columns[0]) &&
           (columns.size() < 2 || !are_bin_edges(table_, columns[0], columns[1]));
  }

  /// How many of the axes from `first` on need one of the unclaimed columns.
  std::size_t needed_from(std::size_t first) const {
    std::size_t count = 0;
    for (std::size_t a = first; a < axes_.size(); ++a) {
      const bool last = a + 1 == axes_.size();
      count += !columns_.named[a] && (last ? columns_.scales.empty() : axes_[a].size() > 1);
    }
    return count;
  }

  ColumnList candidates_for(const SummaryAxis& axis, bool last) const {
    if (!columns_.has_names) return columns_.unclaimed;
    ColumnList alike;  // Such as "rp_min" and "rp_max"
    for (const std::size_t column : columns_.unclaimed) {
      if (has_bins(axis) && name_key(table_.names()[column]).starts_with(name_key(axis.name)))
        alike.push_back(column);
    }
    return alike.empty() && last && axis.size() > 1 ? columns_.unclaimed : alike;
  }

  [[noreturn]] void refuse_missing(std::size_t a) const {
    const std::string cure =
        a + 1 == axes_.size() ? R"(set "scale_column" to the one with the scales)"
        : a == 0 ? fmt::format(R"(if the {} values of {} stand side by side, list their columns in "column")",
                               axes_[a].size(), axes_[a].name)
                 : "each axis needs one, before the values";
    throw BadInput("{} has no column \"{}\"{}; {}", table_.path(), axes_[a].name,
                   columns_.has_names ? fmt::format("; it has {}", fmt::join(table_.names(), ", ")) : "",
                   cure);
  }

  const Table& table_;
  const std::vector<SummaryAxis>& axes_;
  AxisColumns columns_;
};

AxisMatch match_axis(const Table& table, const ColumnList& columns, const SummaryAxis& axis,
                     bool anywhere_in_bin) {
  if (columns.size() > (has_bins(axis) ? 2U : 1U)) {
    throw BadInput("\"scale_column\" lists {} columns, but {} takes one{}", columns.size(), axis.name,
                   has_bins(axis) ? ", or two for its bins' edges" : ", since the model has no bins of it");
  }
  if (!has_bins(axis)) return match_places(table, columns[0], axis);
  return columns.size() == 2 ? match_bin_edges(table, columns[0], columns[1], axis)
                             : match_bin_centres(table, columns[0], axis, anywhere_in_bin);
}

/// The bin's label, and its edges if it has any.
std::string describe_bin(const std::vector<SummaryAxis>& axes, std::size_t bin) {
  const std::string label = Summary{.statistic = "", .axes = axes}.label(bin);
  if (axes.empty() || !has_bins(axes.back())) return fmt::format("({})", label);
  const std::size_t place = bin % axes.back().size();
  return fmt::format("({}, from {:.5g} to {:.5g})", label, axes.back().edges[place],
                     axes.back().edges[place + 1]);
}

}  // namespace

MatchedRows match_rows(const Table& table, std::size_t row_count, const std::vector<SummaryAxis>& axes,
                       AxisColumns columns) {
  const bool anywhere_in_bin = columns.anywhere_in_bin;
  AxisFinder finder(table, axes, std::move(columns));
  MatchedRows matched;
  std::vector<std::optional<std::size_t>> bins(row_count, 0);
  std::size_t bin_count = 1;
  std::string stray;  // A row that may have been meant for a bin that has none
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const ColumnList own = finder.take(a);
    if (own.empty()) continue;
    const AxisMatch match = match_axis(table, own, axes[a], anywhere_in_bin);
    if (!match.how.empty()) matched.notes.push_back(match.how);
    if (a == 0 && axes.size() > 1 && !match.stray.empty() &&
        std::ranges::count(match.places, axes[a].size()) == std::ssize(match.places))
      throw BadInput("{}; if those stand side by side, list their columns in \"column\"", match.stray);
    if (stray.empty()) stray = match.stray;
    bin_count *= axes[a].size();
    for (std::size_t row = 0; row < row_count; ++row) {
      if (match.places[row] == axes[a].size()) bins[row].reset();
      if (bins[row]) bins[row] = *bins[row] * axes[a].size() + match.places[row];
    }
  }

  std::vector<std::optional<std::size_t>> rows(bin_count);
  for (std::size_t row = 0; row < row_count; ++row) {
    const auto earlier = bins[row] ? std::exchange(rows[*bins[row]], row) : std::nullopt;
    if (!earlier) continue;
    throw BadInput("{} line {}: the bin {} is also on line {}; the table and the model need the same bins",
                   table.path(), table.line_of(row), describe_bin(axes, *bins[row]), table.line_of(*earlier));
  }
  for (std::size_t bin = 0; bin < bin_count; ++bin) {
    if (!rows[bin] && !stray.empty())
      throw BadInput("{}, and the bin {} has no row; give the model the table's scales", stray,
                     describe_bin(axes, bin));
    if (!rows[bin]) {
      throw BadInput("{} has no row for the bin {}; give the model only bins that the table has",
                     table.path(), describe_bin(axes, bin));
    }
    matched.rows.push_back(*rows[bin]);
  }
  if (bin_count < row_count) {
    const auto [first, last] = std::ranges::minmax(matched.rows);
    matched.notes.push_back(fmt::format(
        "{} of the table's {} rows, on lines {} to {}, are in the model's bins; the others are left out",
        bin_count, row_count, table.line_of(first), table.line_of(last)));
  }
  return matched;
}

}  // namespace cosmoloom::io
