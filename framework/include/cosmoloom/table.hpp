#pragma once

#include <cosmoloom/function_ref.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cosmoloom {

namespace detail {
struct TableLayout;
}

/// What the cells of a column must hold.
enum class CellType {
  real,               ///< A finite number
  real_or_undefined,  ///< Any number; an empty cell or "n/a" gives NaN
  integer,            ///< An exact 64-bit integer
  text,
  any,  ///< Integers if all are written so, else as `real_or_undefined`; `std::monostate` if some are text
};

struct ColumnRequest {
  std::size_t column;
  CellType type = CellType::real;
};

using TableColumn =
    std::variant<std::monostate, std::vector<double>, std::vector<std::int64_t>, std::vector<std::string>>;

/// A text file of rows and columns, however it was saved: the separator, the decimal mark, the encoding and
/// what stands above the rows are found from the file. Every failure is a `BadInput` that gives the line.
class Table {
 public:
  /// Reads only the top of the file.
  explicit Table(std::string path);

  const std::string& path() const;
  std::size_t column_count() const;
  /// From the header row, or else the last or first comment line if it fits the rows; otherwise empty.
  const std::vector<std::string>& names() const;
  bool has_header_row() const;
  /// The comment and title lines above the first row, without their "#".
  const std::vector<std::string>& comments() const;
  /// The column of that name, in any letter case.
  std::optional<std::size_t> find(std::string_view name) const;
  /// Whether the first rows have words in a column, and no number.
  bool holds_text(std::size_t column) const;

  /// Goes through the file once, and gives one column for each request. Other columns may hold anything.
  std::vector<TableColumn> read(std::span<const ColumnRequest> requests) const;
  /// Likewise, some thousands of rows at a time, for as long as `take` returns true. There is at least one
  /// batch. `take` may move the columns away, and those of `CellType::any` may differ in type between
  /// batches.
  void read_batches(std::span<const ColumnRequest> requests,
                    FunctionRef<bool(std::span<TableColumn>)> take) const;
  /// A guess at the number of rows, from the size of the file.
  std::size_t likely_rows() const;
  /// One column of finite numbers.
  std::vector<double> reals(std::size_t column) const;
  /// Every cell as a finite number, row after row. Only here may rows differ in length, as those of a
  /// matrix that is wrapped over lines do.
  std::vector<double> numbers() const;

  /// The line of the file that holds a row, counted from 1. It reads the file again, so keep it for errors.
  std::size_t line_of(std::size_t row) const;

 private:
  std::shared_ptr<const detail::TableLayout> layout_;
};

/// A number as a table may hold it, such as "1.5D+03", "−2" or "0,5"; NaN and infinity included.
std::optional<double> parse_number(std::string_view text);

/// The edges of the bins in a Corrfunc bin file: one line "low high" for each bin, rising and with no gaps.
std::vector<double> read_bin_edges(const std::string& path);

}  // namespace cosmoloom
