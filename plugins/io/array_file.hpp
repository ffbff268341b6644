#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "catalog_file.hpp"

// Columns that are read on demand, any run of rows at a time. One thread uses each.

namespace cosmoloom::io {

struct Rows {
  std::size_t begin = 0, end = 0;

  std::size_t size() const { return end - begin; }
  bool operator==(const Rows&) const = default;
};

/// Few enough to take little memory, and enough that what each read costs does not count.
inline constexpr std::size_t rows_in_batch = 1 << 17;

/// Calls `visit` for each batch of `rows` rows, and once even if there are none.
void for_each_batch(std::size_t rows, FunctionRef<void(Rows)> visit);

using ReadRows = std::function<ColumnItems(Rows)>;

std::size_t size_of(const ColumnItems& items);
Shared<double> as_reals(const ColumnItems& items);
/// Cuts off any fraction.
Shared<std::int64_t> as_integers(const ColumnItems& items);

/// `value(i)` for each i below `count`, as a column of reals or of integers.
template <class Value>
auto column_of(std::size_t count, const Value& value) {
  using Number = decltype(value(count));
  Buffer<Number> items(count);
  for (std::size_t i = 0; i < count; ++i) items[i] = value(i);
  return Shared<Number>(std::move(items));
}

ReadRows constant(double value);
/// Each value times `factor`, plus `shift`.
ReadRows scaled(ReadRows column, double factor, double shift = 0);
ReadRows combined(ReadRows a, ReadRows b, double (*combine)(double, double));
/// a / b, or 0 where b is 0.
double ratio_or_zero(double a, double b);

/// An array of a file, with `width` numbers in each row.
struct FileArray {
  std::size_t rows = 0, width = 1;
  std::function<ColumnItems(Rows, std::size_t component)> read{};

  ReadRows column(std::size_t component = 0) const;
  /// Throws `BadInput` unless it has this shape.
  const FileArray& require(std::size_t row_count, std::size_t row_width, const std::string& path,
                           std::string_view name) const;
};

/// A file whose columns can all be read so.
class ArrayFile : public CatalogFile {
 public:
  explicit ArrayFile(std::size_t row_count, Naming names = Naming::standard);

  /// Returns the column's index.
  std::size_t add(std::string name, ReadRows column, std::string unit = {});
  /// Adds `prefix` + "x", "y" and "z".
  void add_vector(std::string_view prefix, const FileArray& array, double factor = 1,
                  const std::string& unit = {});
  /// Adds each component, as "name" or "name[0]", to be read only if it is asked for.
  void add_extra(const std::string& name, const FileArray& array, double factor = 1,
                 const std::string& unit = {});

  void read(std::span<const ColumnRequest> requests, TakeBatch take) const override;

 private:
  std::vector<ReadRows> readers_;  ///< One for each of `columns`
};

/// "name", or "name[1]" in an array with several components.
std::string component_name(const std::string& name, std::size_t component, std::size_t width);

/// Whether a two-dimensional array has a column for each object, as 3 x N has, and not a row.
constexpr bool is_transposed(std::size_t rows, std::size_t width) {
  return (rows == 3 && width > 16) || (rows > 0 && rows <= 16 && width > 256);
}

/// The file that a plugin's reader stands for.
OpenedCatalog open_reader(const CatalogReader& reader);

}  // namespace cosmoloom::io
