#include "summary_axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "names.hpp"

namespace cosmoloom::io {
namespace {

template <class T>
std::vector<T> distinct(const std::vector<T>& items) {
  std::vector<T> kept;
  std::set<T> seen;
  for (const T& item : items) {
    if (seen.insert(item).second) kept.push_back(item);
  }
  return kept;
}

/// The numbers in a cell like "2,1" or "(2, 1)"; none if it holds anything else.
std::vector<double> tuple_in(std::string_view cell) {
  std::vector<double> numbers;
  for (const std::string_view part : split(cell, ", ()[]")) {
    const auto number = parse_number(part);
    if (!number || !std::isfinite(*number)) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

std::string describe(const SummaryAxis& axis) {
  if (!axis.labels.empty()) return fmt::format("{}", fmt::join(axis.labels, ", "));
  std::vector<std::string> places;
  for (std::size_t i = 0; i < axis.size(); ++i) {
    places.push_back(
        fmt::format("{:.6g}", fmt::join(std::span(axis.values).subspan(i * axis.width, axis.width), ",")));
  }
  return fmt::format("{}", fmt::join(places, " "));
}

}  // namespace

std::vector<std::string> cells_of(const Table& table, std::size_t column) {
  const ColumnRequest request{column, CellType::text};
  return std::get<std::vector<std::string>>(std::move(table.read({&request, 1})[0]));
}

std::vector<double> numbers_or_nan(const Table& table, std::size_t column) {
  const ColumnRequest request{column, CellType::any};
  const TableColumn items = std::move(table.read({&request, 1})[0]);
  if (const auto* integers = std::get_if<std::vector<std::int64_t>>(&items))
    return {integers->begin(), integers->end()};
  if (const auto* reals = std::get_if<std::vector<double>>(&items)) return *reals;
  return std::vector(cells_of(table, column).size(), std::nan(""));
}

std::string column_label(const Table& table, std::size_t column) {
  return table.has_header_row() && !table.names()[column].empty()
             ? fmt::format("column \"{}\"", table.names()[column])
             : fmt::format("column {}", column);
}

double rounding_of(std::string_view cell, double value) {
  std::string digits(cell.substr(0, cell.find_first_of("eEdD")));
  std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
  const auto significant =
      static_cast<double>(digits.size() - std::min(digits.find_first_not_of('0'), digits.size()));
  const double size = std::abs(value);
  const double half_digit = 0.5 * std::pow(10, std::floor(std::log10(size)) + 1 - significant);
  return std::min(half_digit, 0.05 * size) + 1e-6 * size + 1e-12;  // 1e-6: it may have been a float
}

SummaryAxis axis_from_column(const Table& table, std::size_t column, const Record& comments,
                             bool keep_order) {
  const Heading heading = parse_heading(table.names()[column]);
  SummaryAxis axis{heading.name, heading.unit};
  if (std::ranges::count(split("k r rp pi s mu theta ell pair", " "), lower_case(axis.name)) > 0 &&
      comments.find<std::string>("format") == nullptr) {
    axis.name = lower_case(axis.name);
  }
  if (const auto* unit = comments.find<std::string>(axis.name + ".unit")) axis.unit = *unit;
  if (comments.find<Array<double>>(axis.name + ".edges") != nullptr)
    axis.edges = comments.numbers(axis.name + ".edges");
  const auto* kind = comments.find<std::string>(axis.name + ".kind");

  if (kind != nullptr ? *kind == "tuples" : axis.name == "pair") {
    const std::vector<std::string> cells = distinct(cells_of(table, column));
    for (const std::string& cell : cells) {
      const std::vector<double> tuple = tuple_in(cell);
      if (axis.values.empty()) axis.width = std::max<std::size_t>(tuple.size(), 2);
      if (tuple.size() != axis.width) {
        throw BadInput("{}: {} is \"{}\", not {} numbers with commas between", table.path(), axis.name, cell,
                       axis.width);
      }
      axis.values.insert(axis.values.end(), tuple.begin(), tuple.end());
    }
  } else if (kind != nullptr || table.holds_text(column)) {
    axis.labels = distinct(cells_of(table, column));
  } else {
    axis.values = distinct(table.reals(column));
    if (!keep_order) std::ranges::sort(axis.values);
  }
  if (!axis.edges.empty() && axis.edges.size() != axis.size() + 1) {
    throw BadInput("{}: {} has {} edges in the comments, but {} bins in the rows", table.path(), axis.name,
                   axis.edges.size(), axis.size());
  }
  return axis;
}

AxisMatch match_places(const Table& table, std::size_t column, const SummaryAxis& axis) {
  const std::vector<std::string> cells = cells_of(table, column);
  const bool scales = axis.labels.empty() && axis.width == 1;
  const std::vector<double> numbers = scales ? table.reals(column) : std::vector<double>();
  std::map<std::string_view, std::size_t> by_label;
  std::map<std::vector<double>, std::size_t> by_values;
  for (std::size_t place = 0; place < axis.size(); ++place) {
    if (axis.labels.empty()) {
      const auto values = std::span(axis.values).subspan(place * axis.width, axis.width);
      by_values.emplace(std::vector(values.begin(), values.end()), place);
    } else {
      by_label.emplace(axis.labels[place], place);
    }
  }
  const auto place_in = [&](const auto& places, const auto& key) {
    const auto found = places.find(key);
    return found != places.end() ? found->second : axis.size();
  };
  AxisMatch match;
  const auto place_of = [&](std::size_t row) -> std::size_t {
    if (!axis.labels.empty()) return place_in(by_label, cells[row]);
    const std::size_t exact = place_in(by_values, scales ? std::vector{numbers[row]} : tuple_in(cells[row]));
    if (!scales || exact < axis.size()) return exact;
    const auto distance = [&](double value) { return std::abs(value - numbers[row]); };
    const auto nearest = std::ranges::min_element(axis.values, {}, distance);
    const bool fits =
        nearest != axis.values.end() && distance(*nearest) <= rounding_of(cells[row], numbers[row]);
    if (fits && match.how.empty() && distance(*nearest) > 1e-8 * std::abs(*nearest))
      match.how =
          fmt::format("{} holds the model's values of {}, rounded", column_label(table, column), axis.name);
    return fits ? nearest - axis.values.begin() : axis.size();
  };
  for (std::size_t row = 0; row < cells.size(); ++row) {
    if (match.places.emplace_back(place_of(row)) < axis.size() || !match.stray.empty()) continue;
    match.stray = fmt::format("{} line {}: {} is {}, but the model has {}", table.path(), table.line_of(row),
                              axis.name, cells[row], describe(axis));
  }
  return match;
}

}  // namespace cosmoloom::io
