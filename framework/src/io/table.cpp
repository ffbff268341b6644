#include <cosmoloom/error.hpp>
#include <cosmoloom/parallel.hpp>
#include <cosmoloom/table.hpp>

#include "io/plain_row.hpp"
#include "io/table_layout.hpp"
#include "io/text_stream.hpp"

#include <sys/stat.h>

#include <charconv>
#include <cmath>

namespace cosmoloom {
namespace {

using detail::TableLayout;
using Reals = std::vector<double>;
using Integers = std::vector<std::int64_t>;
using Texts = std::vector<std::string>;
using Cells = std::vector<std::string_view>;

constexpr std::size_t piece_bytes = 1 << 18, pieces_at_once = 32;

/// The text of a table from its first row on.
class Body {
 public:
  explicit Body(const TableLayout& layout) : stream_(layout.path), lines_to_skip_(layout.lines_above) {}

  bool next(std::string& text) {
    if (!stream_.next(text, piece_bytes)) return false;
    std::string_view rest = text;
    for (; lines_to_skip_ > 0 && !rest.empty(); --lines_to_skip_) take_line(rest);
    text.erase(0, text.size() - rest.size());
    return true;
  }

 private:
  TextStream stream_;
  std::size_t lines_to_skip_;
};

bool is_row(const TableLayout& layout, std::string_view line) {
  const std::size_t first = line.find_first_not_of(" -");
  if (first != std::string_view::npos && line[first] >= '0' && line[first] <= '9') return true;
  // Files that were joined repeat their header.
  return !comment_in(line) && !is_blank(line) && trim(line) != layout.header_line;
}

void for_each_row(const TableLayout& layout,
                  FunctionRef<bool(std::string_view row, std::size_t line)> go_on) {
  Body body(layout);
  std::size_t number = layout.lines_above;
  for (std::string text; body.next(text);) {
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = take_line(rest);
      ++number;
      if (is_row(layout, line) && !go_on(line, number)) return;
    }
  }
}

// The functions below throw without the file and the line, which their callers add.

[[noreturn]] void refuse_cell(const TableLayout& layout, std::size_t column, std::string_view cell) {
  const std::string label = column < layout.names.size() && !layout.names[column].empty()
                                ? fmt::format("column \"{}\"", layout.names[column])
                                : fmt::format("column {} (counting from 0)", column);
  if (cell.empty()) throw BadInput("{} is empty", label);
  const std::optional<double> number = parse_real(cell, layout.decimal_mark);
  const char* problem = "not a number";
  if (number && !std::isfinite(*number)) {
    problem = "not a finite number";
  } else if (number) {
    problem = *number == std::floor(*number) ? "not an exact 64-bit integer" : "not a whole number";
  } else if (may_be_thousands(cell, ',') || may_be_thousands(cell, '.')) {
    problem = "where the mark may set off decimals or thousands; use decimal points and no other marks";
  }
  throw BadInput("{} is \"{}{}\", {}", label, as_utf8(cell.substr(0, 40)), cell.size() > 40 ? "..." : "",
                 problem);
}

void split_row(const TableLayout& layout, std::string_view line, Cells& cells) {
  if (!split_cells(line, layout.separator, cells)) {
    throw BadInput("a quote is not closed; a cell cannot go on over several lines");
  }
}

bool may_be_totals(std::string_view text) {
  text = trim(text);
  return !text.empty() && std::string_view("TtGgSs").find(text[0]) != std::string_view::npos;
}

/// A spreadsheet's last row may sum up the others, which nothing else shows if its first cell is not read.
void refuse_totals(const Cells& cells) {
  if (!may_be_totals(cells[0])) return;
  for (const std::string_view word : {"total", "totals", "grand total", "sum"}) {
    if (!same_but_for_case(cells[0].substr(0, cells[0].find(':')), word)) continue;
    throw BadInput("\"{}\" sums up other rows; delete it or make it a comment", cells[0]);
  }
}

double finite_real(const TableLayout& layout, const Cells& cells, std::size_t column) {
  const std::optional<double> number = parse_real(cells[column], layout.decimal_mark);
  if (!number || !std::isfinite(*number)) refuse_cell(layout, column, cells[column]);
  return *number;
}

std::optional<double> real_or_undefined(const TableLayout& layout, std::string_view cell) {
  const std::optional<double> number = parse_real(cell, layout.decimal_mark);
  return !number && is_missing(cell) ? std::nan("") : number;
}

void widen_to_reals(TableColumn& column) {
  if (const auto* integers = std::get_if<Integers>(&column))
    column = Reals(integers->begin(), integers->end());
}

void add_any(const TableLayout& layout, std::string_view cell, TableColumn& column) {
  if (auto* integers = std::get_if<Integers>(&column)) {
    std::int64_t integer = 0;
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), integer);
    if (error == std::errc() && end == cell.data() + cell.size()) return integers->push_back(integer);
    widen_to_reals(column);
  }
  if (auto* reals = std::get_if<Reals>(&column)) {
    if (const auto number = real_or_undefined(layout, cell)) return reals->push_back(*number);
    column = std::monostate();
  }
}

void add_cell(const TableLayout& layout, const Cells& cells, ColumnRequest request, TableColumn& column) {
  const std::string_view cell = cells[request.column];
  switch (request.type) {
    case CellType::real:
      return std::get<Reals>(column).push_back(finite_real(layout, cells, request.column));
    case CellType::real_or_undefined:
      if (const auto number = real_or_undefined(layout, cell))
        return std::get<Reals>(column).push_back(*number);
      break;
    case CellType::integer:
      if (const auto number = parse_integer(cell, layout.decimal_mark)) {
        return std::get<Integers>(column).push_back(*number);
      }
      break;
    case CellType::text:
      return std::get<Texts>(column).push_back(as_utf8(cell));
    case CellType::any:
      return add_any(layout, cell, column);
  }
  refuse_cell(layout, request.column, cell);
}

std::vector<TableColumn> empty_columns(std::span<const ColumnRequest> requests) {
  std::vector<TableColumn> columns(requests.size(), Reals());
  for (std::size_t i = 0; i < requests.size(); ++i) {
    if (requests[i].type == CellType::text) columns[i] = Texts();
    if (requests[i].type == CellType::integer || requests[i].type == CellType::any) columns[i] = Integers();
  }
  return columns;
}

/// Some lines of the file, which one thread parses.
struct Piece {
  std::string text;
  std::vector<TableColumn> columns;
  std::size_t lines = 0;  ///< Up to and including the one with the problem, if there is one
  std::size_t rows = 0;
  std::string problem;
};

void add_row(const TableLayout& layout, std::span<const ColumnRequest> requests, const Cells& cells,
             std::span<TableColumn> columns) {
  if (cells.size() < layout.width || filled_width(cells) > layout.width) {
    const std::size_t count = filled_width(cells);
    throw BadInput("there {} {} {}, but {} {}", count == 1 ? "is" : "are", count,
                   count == 1 ? "cell" : "cells",
                   layout.names.empty() ? "the other rows have" : "the header has", layout.width);
  }
  refuse_totals(cells);
  for (std::size_t i = 0; i < requests.size(); ++i) add_cell(layout, cells, requests[i], columns[i]);
}

/// Adds nothing, and returns false, unless every cell fits its column as that now is.
bool add_plain_row(std::span<const ColumnRequest> requests, std::span<const PlainCell> cells,
                   std::span<TableColumn> columns) {
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const bool takes_integers = std::holds_alternative<Integers>(columns[i]);
    if (requests[i].type == CellType::text || (takes_integers && !cells[requests[i].column].whole))
      return false;
  }
  for (std::size_t i = 0; i < requests.size(); ++i) {
    if (auto* reals = std::get_if<Reals>(&columns[i])) reals->push_back(cells[requests[i].column].real);
    if (auto* integers = std::get_if<Integers>(&columns[i]))
      integers->push_back(cells[requests[i].column].integer);
  }
  return true;
}

void parse_piece(const TableLayout& layout, std::span<const ColumnRequest> requests, Piece& piece) {
  Cells cells;
  std::vector<PlainCell> plain(layout.width);
  for (const ColumnRequest& request : requests) plain[request.column].wanted = true;
  std::size_t lines = 0, rows = 0;
  try {
    for (std::string_view rest = piece.text; !rest.empty();) {
      const std::string_view line = take_line(rest);
      ++lines;
      if (!is_row(layout, line)) continue;
      ++rows;
      if (layout.decimal_mark == '.' && !may_be_totals(line) &&
          scan_plain_row(line, layout.separator, plain) && add_plain_row(requests, plain, piece.columns)) {
        continue;
      }
      split_row(layout, line, cells);
      add_row(layout, requests, cells, piece.columns);
    }
  } catch (const BadInput& error) {
    piece.problem = error.what();
  }
  piece.lines = lines;
  piece.rows = rows;
}

/// Moves the cells of `part` to the end of `column`, and leaves both of one type.
void append(TableColumn& column, TableColumn& part, std::size_t expected_rows) {
  if (std::holds_alternative<std::monostate>(column) || std::holds_alternative<std::monostate>(part)) {
    column = part = std::monostate();
  } else if (column.index() != part.index()) {
    widen_to_reals(column);
    widen_to_reals(part);
  }
  std::visit(
      [&]<class Items>(Items& items) {
        if constexpr (!std::is_same_v<Items, std::monostate>) {
          auto& added = std::get<Items>(part);
          items.reserve(expected_rows);
          items.insert(items.end(), added.begin(), added.end());
          added.clear();
        }
      },
      column);
}

}  // namespace

Table::Table(std::string path) : layout_(std::make_shared<const TableLayout>(detail::find_layout(path))) {}

const std::string& Table::path() const { return layout_->path; }
std::size_t Table::column_count() const { return layout_->width; }
const std::vector<std::string>& Table::names() const { return layout_->names; }
bool Table::has_header_row() const { return !layout_->header_line.empty(); }
const std::vector<std::string>& Table::comments() const { return layout_->comments; }
bool Table::holds_text(std::size_t column) const { return layout_->holds_text.at(column); }

std::optional<std::size_t> Table::find(std::string_view name) const {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < names().size(); ++i) {
    if (!same_but_for_case(names()[i], name)) continue;
    if (found) throw BadInput("{}: columns {} and {} are both named \"{}\"", path(), *found, i, name);
    found = i;
  }
  return found;
}

std::size_t Table::likely_rows() const {
  struct stat status{};
  if (stat(path().c_str(), &status) != 0) return 0;
  return static_cast<std::size_t>(status.st_size) / layout_->row_bytes * 9 / 8;
}

std::vector<TableColumn> Table::read(std::span<const ColumnRequest> requests) const {
  std::vector<TableColumn> columns = empty_columns(requests);
  const std::size_t rows = likely_rows();  // Too high a guess costs only untouched pages
  read_batches(requests, [&](std::span<TableColumn> batch) {
    parallel_for(columns.size(), [&](std::size_t i) { append(columns[i], batch[i], rows); });
    return true;
  });
  return columns;
}

void Table::read_batches(std::span<const ColumnRequest> requests,
                         FunctionRef<bool(std::span<TableColumn>)> take) const {
  if (column_count() == 0) throw BadInput("{} holds no table", path());
  for (const ColumnRequest& request : requests) {
    if (request.column < column_count()) continue;
    throw BadInput("{} has no column {} (counting from 0): it has only {}", path(), request.column,
                   column_count());
  }
  std::vector<Piece> pieces(pieces_at_once, Piece{{}, empty_columns(requests), 0, 0, {}});
  Body body(*layout_);
  for (std::size_t line = layout_->lines_above, count = pieces.size(); count == pieces.size();) {
    for (count = 0; count < pieces.size() && body.next(pieces[count].text);) ++count;
    const std::span batch(pieces.data(), count);
    parallel_for(count, [&](std::size_t i) { parse_piece(*layout_, requests, batch[i]); });
    std::size_t rows = 0;
    for (const Piece& piece : batch) {
      line += piece.lines;
      rows += piece.rows;
      if (!piece.problem.empty()) throw BadInput("{} line {}: {}", path(), line, piece.problem);
    }
    std::vector<TableColumn> columns = empty_columns(requests);
    parallel_for(columns.size(), [&](std::size_t i) {
      for (Piece& piece : batch) append(columns[i], piece.columns[i], rows);
    });
    if (!take(columns)) return;
  }
}

std::vector<double> Table::reals(std::size_t column) const {
  const ColumnRequest request{column};
  return std::get<Reals>(std::move(read({&request, 1})[0]));
}

std::vector<double> Table::numbers() const {
  Reals numbers;
  Cells cells;
  for_each_row(*layout_, [&](std::string_view row, std::size_t line) {
    try {
      split_row(*layout_, row, cells);
      for (std::size_t i = 0; i < filled_width(cells); ++i)
        numbers.push_back(finite_real(*layout_, cells, i));
    } catch (const BadInput& error) {
      throw BadInput("{} line {}: {}", path(), line, error.what());
    }
    return true;
  });
  return numbers;
}

std::size_t Table::line_of(std::size_t row) const {
  std::size_t found = 0;
  for_each_row(*layout_, [&](std::string_view, std::size_t line) {
    found = line;
    return row-- > 0;
  });
  return found;
}

}  // namespace cosmoloom
