#include "matrix_file.hpp"

#include <cosmoloom/table.hpp>

#include <algorithm>
#include <cmath>
#include <map>

#include "npy_file.hpp"

namespace cosmoloom::io {
namespace {

struct NumberRows {
  std::vector<double> numbers;
  std::size_t width;  ///< Of most rows
};

NumberRows rows_of_npy(const NpyFile& npy) {
  if (npy.structured || npy.shape.empty() || npy.shape.size() > 2 || !npy.members[0].type.is_known()) {
    throw BadInput(
        "{} holds an array of shape {}, but a matrix has two dimensions, and integers or reals of 4 or 8 "
        "bytes",
        npy.bytes->path(), npy.shape_text());
  }
  const std::size_t rows = npy.shape[0], width = npy.shape.size() == 2 ? npy.shape[1] : 1;
  const FileArray array =
      stored_array(npy.bytes, {npy.start, npy.members[0].type, rows * width}, "the matrix");
  const Shared<double> stored = as_reals(array.read({0, array.rows}, 0));
  std::vector<double> numbers(stored.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    numbers[i] = stored[npy.fortran_order ? i % width * rows + i / width : i];
  return {std::move(numbers), width};
}

/// A header with "i" and "j" lets those columns, and that of the values, stand anywhere among others.
NumberRows rows_of_text(const Table& table) {
  if (table.column_count() == 0) throw BadInput("{} holds no table", table.path());
  const auto i = table.find("i"), j = table.find("j");
  std::optional<std::size_t> value;
  for (const char* name : {"value", "covariance", "cov"}) value = value ? value : table.find(name);
  if (!i || !j || !value) return {table.numbers(), table.column_count()};
  const std::vector<double> rows = table.reals(*i), columns = table.reals(*j), values = table.reals(*value);
  std::vector<double> numbers;
  for (std::size_t k = 0; k < rows.size(); ++k)
    numbers.insert(numbers.end(), {rows[k], columns[k], values[k]});
  return {std::move(numbers), 3};
}

std::size_t side_of(std::size_t count) {
  const auto side = static_cast<std::size_t>(std::llround(std::sqrt(static_cast<double>(count))));
  return side * side == count ? side : 0;
}

/// Whether n rows of n + 1 numbers each start with their own index.
bool has_index_column(const NumberRows& rows) {
  const std::size_t count = rows.width - 1;
  if (rows.width < 3 || rows.numbers.size() != count * rows.width) return false;
  for (std::size_t row = 0; row < count; ++row) {
    if (rows.numbers[row * rows.width] != rows.numbers[0] + static_cast<double>(row)) return false;
  }
  return rows.numbers[0] == 0 || rows.numbers[0] == 1;
}

using MatrixEntries = std::map<std::pair<std::size_t, std::size_t>, double>;

/// Empty unless the rows are "i j value".
MatrixEntries entries_of(const std::string& path, const NumberRows& rows) {
  const std::vector<double>& numbers = rows.numbers;
  if (rows.width != 3 || numbers.size() % 3 != 0) return {};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (i % 3 < 2 && !(numbers[i] >= 0 && numbers[i] < 1e9 && numbers[i] == std::floor(numbers[i])))
      return {};
  }
  MatrixEntries entries;
  for (std::size_t i = 0; i < numbers.size(); i += 3) {
    const std::pair place(static_cast<std::size_t>(numbers[i]), static_cast<std::size_t>(numbers[i + 1]));
    if (entries.emplace(place, numbers[i + 2]).second) continue;
    if (side_of(numbers.size()) > 0) return {};  // A matrix of whole numbers, three to a line
    throw BadInput("{} has the entry i = {}, j = {} twice; keep one", path, place.first, place.second);
  }
  return entries;
}

MatrixFile matrix_of(const std::string& path, const MatrixEntries& entries) {
  std::size_t first = 1, last = 0;
  bool diagonal = true;
  for (const auto& [place, value] : entries) {
    first = std::min({first, place.first, place.second});
    last = std::max({last, place.first, place.second});
    diagonal = diagonal && place.first == place.second;
  }
  MatrixFile matrix{{},
                    fmt::format("the file's rows are read as \"i j value\", with indices from {}", first)};
  const auto entry = [&](std::size_t i, std::size_t j) {
    auto found = entries.find({i, j});
    if (found == entries.end()) found = entries.find({j, i});
    if (found != entries.end()) return found->second;
    if (diagonal && i != j) return 0.0;
    throw BadInput(
        "{} has rows of \"i j value\" with indices from {} to {}, but none for i = {}, j = {}; "
        "it needs a whole triangle, zeros included",
        path, first, last, i, j);
  };
  for (std::size_t i = first; i <= last; ++i) entry(i, i);  // Before a stray index can ask for much memory
  for (std::size_t i = first; i <= last; ++i) {
    for (std::size_t j = first; j <= last; ++j) matrix.numbers.push_back(entry(i, j));
  }
  return matrix;
}

}  // namespace

std::size_t MatrixFile::size() const { return side_of(numbers.size()); }

MatrixFile read_matrix_file(const std::string& path, std::size_t expected_size) {
  const std::optional<NpyFile> npy = NpyFile::open(path);
  NumberRows rows = npy ? rows_of_npy(*npy) : rows_of_text(Table(path));
  if (has_index_column(rows)) {
    MatrixFile matrix{{}, "the file's first column is taken as an index"};
    for (std::size_t i = 0; i < rows.numbers.size(); ++i) {
      if (i % rows.width > 0) matrix.numbers.push_back(rows.numbers[i]);
    }
    return matrix;
  }
  if (rows.numbers.size() > 9 || (rows.numbers.size() == 9 && expected_size == 2)) {
    if (const MatrixEntries entries = entries_of(path, rows); !entries.empty())
      return matrix_of(path, entries);
  }
  return {std::move(rows.numbers)};
}

}  // namespace cosmoloom::io
