#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "models/inference/published.hpp"
#include "names.hpp"
#include "own_formats.hpp"
#include "row_matching.hpp"
#include "summary_axes.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {
namespace {

/// What a table may give in a comment, or in a column that is the same on every row.
constexpr std::string_view facts[] = {"statistic", "number_density", "volume",     "realisations",
                                      "queries",   "second_density", "simulations"};

template <class Items>
Items read_column(const Table& table, std::size_t column, CellType type) {
  const ColumnRequest request{column, type};
  return std::get<Items>(std::move(table.read({&request, 1})[0]));
}

class SummaryReading {
 public:
  SummaryReading(const std::string& path, const Summary* like, const TableOptions& options)
      : table_(path), like_(like), options_(options), entries_(comment_entries(table_)) {
    has_stamp(path, entries_, Summary::type_name);
    for (const std::string& heading : table_.names()) keys_.push_back(name_key(parse_heading(heading).name));
    // A remark above a bare list can have as many words as the list has columns.
    const auto is_known = [&](const SummaryAxis& axis) { return find(axis.name).has_value(); };
    const auto is_name = [](const NameOrIndex& choice) {
      return std::holds_alternative<std::string>(choice.which);
    };
    if (like != nullptr && !table_.has_header_row() && !find("value") &&
        std::ranges::none_of(options.values, is_name) && std::ranges::none_of(like->axes, is_known)) {
      keys_.clear();
    }
  }

  SummaryTable run() && {
    if (table_.column_count() == 0) throw BadInput("{} holds no table", path());
    take_facts();
    if (like_ != nullptr) summary_.axes = like_->axes;
    if (keys_.empty() && like_ == nullptr) {
      throw BadInput("{} has no column names; add a header, or set \"like\" to the model that it is to match",
                     path());
    }
    const bool unnamed = keys_.empty() && options_.values.empty();
    if (unnamed &&
        (table_.column_count() != summary_.axes.size() + 1 || table_.numbers().size() == bin_count())) {
      take_bare_values();
    } else if (options_.values.empty()) {
      take_rows({unnamed ? summary_.axes.size() : value_column()});
    } else {
      take_rows(chosen(options_.values));
    }
    return {std::move(summary_), std::move(notes_)};
  }

 private:
  const std::string& path() const { return table_.path(); }
  std::string names() const {
    return keys_.empty() ? "no column names" : fmt::format("{}", fmt::join(table_.names(), ", "));
  }

  std::optional<std::size_t> find(std::string_view name) const {
    const std::string key = name_key(name);
    if (std::ranges::count(keys_, key) > 1) throw BadInput("{} has two columns named \"{}\"", path(), name);
    const auto found = std::ranges::find(keys_, key);
    return found == keys_.end() ? std::nullopt : std::optional<std::size_t>(found - keys_.begin());
  }

  /// Whether a column can hold neither an axis nor the values.
  bool is_reserved(std::size_t column) const {
    if (keys_.empty()) return false;
    const std::string& key = keys_[column];
    return key.empty() || key == "mask" || std::ranges::count(facts, key, name_key) > 0;
  }

  std::size_t bin_count() const {
    std::size_t bins = 1;
    for (const SummaryAxis& axis : summary_.axes) {
      if (__builtin_mul_overflow(bins, axis.size(), &bins)) return SIZE_MAX;
    }
    return bins;
  }

  template <class Items>
  void take_constant(std::string_view name, std::size_t column, CellType type) {
    const auto items = read_column<Items>(table_, column, type);
    if (const auto other = std::ranges::adjacent_find(items, std::not_equal_to()); other != items.end()) {
      throw BadInput("{} line {}: {} must be the same on every row", path(),
                     table_.line_of(other - items.begin() + 1), name);
    }
    if (!items.empty()) entries_.set(name, items[0]);
  }

  std::optional<double> number_fact(std::string_view name) const {
    if (std::ranges::count(entries_.entries(), name, &Record::Entry::name) == 0) return {};
    const auto number = find_number(entries_, name);
    if (!number || *number < 0 || !std::isfinite(*number))
      throw BadInput("{}: {} must be a number, 0 or more", path(), name);
    return number;
  }

  void take_facts() {
    for (const std::string_view name : facts) {
      const auto column = find(name);
      if (column && name == "statistic")
        take_constant<std::vector<std::string>>(name, *column, CellType::text);
      if (column && name != "statistic") take_constant<std::vector<double>>(name, *column, CellType::real);
    }
    if (const auto* statistic = entries_.find<std::string>("statistic")) summary_.statistic = *statistic;
    if (const auto* caveat = entries_.find<std::string>("caveat")) summary_.caveat = *caveat;
    summary_.number_density = number_fact("number_density");
    summary_.volume = number_fact("volume");
    summary_.realisations = number_fact("realisations").value_or(1);
    summary_.simulations = number_fact("simulations");
    summary_.second_density = number_fact("second_density");
    if (const auto* reason = entries_.find<std::string>("unconverged")) summary_.unconverged = *reason;
    if (const auto queries = number_fact("queries")) {
      if (*queries >= 0x1p63) throw BadInput("{}: queries is {}, too large for a count", path(), *queries);
      summary_.extras.set("queries", static_cast<std::int64_t>(*queries));
    }
    for (const auto& [name, item] : entries_.entries()) {
      const bool taken = std::ranges::count(facts, name) > 0 || name == "caveat" || name == "unconverged" ||
                         name == "format" || name == "format_version" || name.find('.') != std::string::npos;
      if (!taken) summary_.extras.set(name, item);
    }
  }

  std::vector<std::size_t> chosen(const ChosenColumns& choices) const {
    std::vector<std::size_t> columns;
    for (const auto& [which] : choices) {
      const auto* name = std::get_if<std::string>(&which);
      const auto column = name != nullptr ? find(parse_heading(*name).name) : std::get<std::size_t>(which);
      if (!column) {
        throw BadInput("{} has no column \"{}\"; it has {}. A column may also be given by its index, from 0",
                       path(), *name, names());
      }
      if (*column >= table_.column_count()) {
        throw BadInput("{} has no column {}: it has {}, which count from 0", path(), *column,
                       table_.column_count());
      }
      if (std::ranges::count(columns, *column) > 0)
        throw BadInput("{} of {} is listed twice", column_label(table_, *column), path());
      columns.push_back(*column);
    }
    return columns;
  }

  std::vector<std::size_t> error_columns(const std::vector<std::size_t>& values) const {
    std::vector<std::size_t> errors = chosen(options_.errors);
    if (!errors.empty() && errors.size() != values.size()) {
      throw BadInput(R"("error_column" lists {} columns of {}, but there are {} of values)", errors.size(),
                     path(), values.size());
    }
    if (const auto shared = std::ranges::find_first_of(errors, values); shared != errors.end())
      throw BadInput("{} of {} is given for both values and errors", column_label(table_, *shared), path());
    return errors;
  }

  std::size_t value_column() const {
    if (const auto column = find("value")) return *column;
    std::vector<std::size_t> unexplained;
    for (std::size_t column = 0; like_ != nullptr && column < keys_.size(); ++column) {
      const auto is_here = [&](std::string_view known) { return name_key(known) == keys_[column]; };
      if (!is_reserved(column) && std::ranges::none_of(like_->axes, is_here, &SummaryAxis::name)) {
        unexplained.push_back(column);
      }
    }
    if (unexplained.size() == 1) return unexplained[0];
    throw BadInput("{} has no column \"value\"; set \"column\" to the one with the values, of {}", path(),
                   names());
  }

  void take_bare_values() {
    summary_.values = table_.numbers();
    const std::size_t width = table_.column_count(), bins = bin_count();
    if (summary_.values.size() != bins) {
      throw BadInput(
          "{} has {} numbers and no column names, but the model has {} bins; if it has a column of "
          "scales, set \"column\" to the index of the values, counted from 0",
          path(), summary_.values.size(), bins);
    }
    if (!options_.errors.empty() || !options_.scales.empty())
      throw BadInput("{} has no column names; set \"column\" to the index of the values too", path());
    std::size_t run = 1;  // Of bins along the last axes
    for (auto axis = summary_.axes.rbegin(); axis != summary_.axes.rend() && run < width; ++axis)
      run *= axis->size();
    if (run != width && !summary_.axes.empty()) {
      throw BadInput("{} has {} values in a row, but a row must run along {}, which has {}", path(), width,
                     summary_.axes.back().name, summary_.axes.back().size());
    }
  }

  /// Without a model, every column before the values is an axis.
  AxisColumns take_axes(std::size_t values, std::size_t rows) {
    AxisColumns columns{.has_names = true};
    const std::size_t end = std::min(values, find("value").value_or(values));
    for (std::size_t column = 0; column < end; ++column) {
      if (is_reserved(column)) continue;
      columns.named.push_back(find(parse_heading(table_.names()[column]).name));
      summary_.axes.push_back(axis_from_column(table_, column, entries_, !summary_.statistic.empty()));
    }
    if (columns.named.empty() && rows > 1)
      throw BadInput("{}: the columns of the axes must come before the values, unless \"like\" is set",
                     path());
    if (bin_count() / 8 > rows)
      throw BadInput("{} has {} rows, too few for the {} bins of its axes", path(), rows, bin_count());
    return columns;
  }

  /// `taken` are the columns of values and errors.
  AxisColumns columns_for(const std::vector<SummaryAxis>& axes, const std::vector<std::size_t>& taken) const {
    AxisColumns columns{.scales = chosen(options_.scales),
                        .has_names = !keys_.empty(),
                        .anywhere_in_bin = options_.anywhere_in_bin};
    for (const SummaryAxis& axis : axes) columns.named.push_back(find(axis.name));
    for (std::size_t column = 0; column < std::ranges::min(taken); ++column) {
      if (!is_reserved(column) && std::ranges::count(columns.named, std::optional(column)) == 0)
        columns.unclaimed.push_back(column);
    }
    return columns;
  }

  /// The axes that run down the table: all, or all but the first if its places stand side by side.
  std::vector<SummaryAxis> axes_of_rows(std::size_t value_columns) const {
    const std::vector<SummaryAxis>& axes = summary_.axes;
    if (value_columns == 1) return axes;
    if (axes.size() < 2) {
      throw BadInput(
          "\"column\" lists {} columns of {}, but the model has only one axis; read each statistic "
          "with a node of its own, and concatenate those",
          value_columns, path());
    }
    if (axes[0].size() != value_columns) {
      throw BadInput(
          "\"column\" lists {} columns of {}, but the model has {} values of {}; list one for each",
          value_columns, path(), axes[0].size(), axes[0].name);
    }
    return {axes.begin() + 1, axes.end()};
  }

  /// Our own tables state their edges in a comment, which says more than the centres can.
  void require_stated_edges(const SummaryAxis& axis) const {
    const auto* stated = entries_.find<Array<double>>(axis.name + ".edges");
    if (stated == nullptr) return;
    for (const double edge : axis.edges) {
      const auto is_same = [&](double other) { return std::abs(other - edge) <= 1e-4 * std::abs(edge); };
      if (std::ranges::any_of(stated->items, is_same)) continue;
      throw BadInput(
          "{}: the model has an edge at {} = {:.6g}, but the table's edges are {:.6g}; give the model the "
          "table's bins",
          path(), axis.name, edge, fmt::join(stated->items, " "));
    }
  }

  /// The row of each bin, or of each bin of one of the columns that stand side by side.
  std::vector<std::size_t> rows_of_bins(std::vector<std::size_t> values,
                                        const std::vector<std::size_t>& errors, std::size_t count) {
    if (like_ == nullptr) {
      if (values.size() > 1 || !options_.scales.empty())
        throw BadInput(R"(a list of columns, and "scale_column", need the model's axes; set "like")");
      AxisColumns columns = take_axes(values[0], count);
      return match_rows(table_, count, summary_.axes, std::move(columns)).rows;
    }
    const std::vector<SummaryAxis> axes = axes_of_rows(values.size());
    const std::size_t bins = bin_count() / values.size();
    values.insert(values.end(), errors.begin(), errors.end());
    if (values.size() == table_.column_count()) {  // No column of scales
      if (count != bins) throw BadInput("{} has {} values, but there are {} bins", path(), count, bins);
      std::vector<std::size_t> rows(count);
      std::iota(rows.begin(), rows.end(), 0);
      return rows;
    }
    for (const SummaryAxis& axis : axes) require_stated_edges(axis);
    MatchedRows matched = match_rows(table_, count, axes, columns_for(axes, values));
    notes_ = std::move(matched.notes);
    return std::move(matched.rows);
  }

  /// The cells of those rows, column after column. Those of bins that count must pass `is_valid`.
  std::vector<double> cells_at(const std::vector<std::size_t>& columns, const std::vector<std::size_t>& rows,
                               FunctionRef<bool(double)> is_valid, std::string_view problem) const {
    std::vector<double> numbers;
    for (const std::size_t column : columns) {
      const auto cells = read_column<std::vector<double>>(table_, column, CellType::real_or_undefined);
      for (const std::size_t row : rows) {
        if (summary_.counts(numbers.size()) && !is_valid(cells[row])) {
          throw BadInput("{} line {}: {} in {}; a column \"mask\" with 0 leaves a bin out", path(),
                         table_.line_of(row), problem, column_label(table_, column));
        }
        numbers.push_back(cells[row]);
      }
    }
    return numbers;
  }

  void take_rows(const std::vector<std::size_t>& values) {
    const std::vector<std::size_t> errors = error_columns(values);
    const std::size_t count = cells_of(table_, values[0]).size();
    if (count == 0) throw BadInput("{} has no rows", path());
    const std::vector<std::size_t> rows = rows_of_bins(values, errors, count);

    models::TableRows places{{}, count * values.size()};
    for (std::size_t first = 0; first < places.size; first += count) {
      for (const std::size_t row : rows) places.rows.push_back(first + row);
    }
    models::set_table_rows(summary_, places);
    if (const auto column = find("mask")) {
      const auto mask = read_column<std::vector<std::int64_t>>(table_, *column, CellType::integer);
      for (const std::size_t place : places.rows) summary_.mask.push_back(mask[place % count] != 0);
    }
    // Only a table that names its statistic, as our own do, may mean a value to be undefined.
    const auto is_value = [&](double value) { return std::isfinite(value) || !summary_.statistic.empty(); };
    summary_.values = cells_at(values, rows, is_value, "the value is missing or not finite");
    if (errors.empty()) return;
    const auto is_error = [](double error) { return error > 0 && std::isfinite(error); };
    models::set_table_errors(summary_,
                             cells_at(errors, rows, is_error, "the error is missing or not above 0"));
  }

  Table table_;
  const Summary* like_;
  const TableOptions& options_;
  Record entries_;
  std::vector<std::string> keys_;  ///< `name_key` of each column; none if they have no names
  Summary summary_;
  std::vector<std::string> notes_;
};

}  // namespace

SummaryTable read_summary_table(const std::string& path, const Summary* like, const TableOptions& options) {
  return SummaryReading(path, like, options).run();
}

}  // namespace cosmoloom::io
