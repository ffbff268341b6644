#include "array_file.hpp"

#include <algorithm>

namespace cosmoloom::io {

void for_each_batch(std::size_t rows, FunctionRef<void(Rows)> visit) {
  for (std::size_t begin = 0; begin == 0 || begin < rows; begin += rows_in_batch) {
    visit({begin, std::min(begin + rows_in_batch, rows)});
  }
}

std::size_t size_of(const ColumnItems& items) {
  return std::visit([](const auto& values) { return values.size(); }, items);
}

Shared<double> as_reals(const ColumnItems& items) {
  if (const auto* reals = std::get_if<Shared<double>>(&items)) return *reals;
  const auto& integers = std::get<Shared<std::int64_t>>(items);
  return column_of(integers.size(), [&](std::size_t i) { return static_cast<double>(integers[i]); });
}

Shared<std::int64_t> as_integers(const ColumnItems& items) {
  if (const auto* integers = std::get_if<Shared<std::int64_t>>(&items)) return *integers;
  const auto& reals = std::get<Shared<double>>(items);
  return column_of(reals.size(), [&](std::size_t i) {
    return reals[i] > -0x1p63 && reals[i] < 0x1p63 ? static_cast<std::int64_t>(reals[i]) : INT64_MIN;
  });
}

ReadRows constant(double value) {
  return [=](Rows rows) { return column_of(rows.size(), [&](std::size_t) { return value; }); };
}

ReadRows scaled(ReadRows column, double factor, double shift) {
  if (factor == 1 && shift == 0) return column;
  return [=, column = std::move(column)](Rows rows) {
    const Shared<double> values = as_reals(column(rows));
    return column_of(rows.size(), [&](std::size_t i) { return values[i] * factor + shift; });
  };
}

ReadRows combined(ReadRows a, ReadRows b, double (*combine)(double, double)) {
  return [=, a = std::move(a), b = std::move(b)](Rows rows) {
    const Shared<double> left = as_reals(a(rows)), right = as_reals(b(rows));
    return column_of(rows.size(), [&](std::size_t i) { return combine(left[i], right[i]); });
  };
}

double ratio_or_zero(double a, double b) { return b == 0 ? 0 : a / b; }

ReadRows FileArray::column(std::size_t component) const {
  return [component, read = read](Rows range) { return read(range, component); };
}

const FileArray& FileArray::require(std::size_t row_count, std::size_t row_width, const std::string& path,
                                    std::string_view name) const {
  if (rows == row_count && width == row_width) return *this;
  throw BadInput("{}: \"{}\" holds {} x {} numbers, but should hold {} x {}", path, name, rows, width,
                 row_count, row_width);
}

ArrayFile::ArrayFile(std::size_t row_count, Naming names) {
  rows = row_count;
  naming = names;
}

std::size_t ArrayFile::add(std::string name, ReadRows column, std::string unit) {
  columns.push_back({std::move(name), "", std::move(unit)});
  readers_.push_back(std::move(column));
  return columns.size() - 1;
}

void ArrayFile::add_vector(std::string_view prefix, const FileArray& array, double factor,
                           const std::string& unit) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    add(std::string(prefix) + "xyz"[axis], scaled(array.column(axis), factor), unit);
  }
}

void ArrayFile::add_extra(const std::string& name, const FileArray& array, double factor,
                          const std::string& unit) {
  for (std::size_t component = 0; component < array.width; ++component) {
    add(component_name(name, component, array.width), scaled(array.column(component), factor), unit);
    columns.back().extra = true;
  }
}

void ArrayFile::read(std::span<const ColumnRequest> requests, TakeBatch take) const {
  for_each_batch(*rows, [&](Rows range) {
    Batch batch;
    for (const ColumnRequest& request : requests) batch.emplace_back(readers_[request.column](range));
    take(batch);
  });
}

std::string component_name(const std::string& name, std::size_t component, std::size_t width) {
  return width == 1 ? name : fmt::format("{}[{}]", name, component);
}

OpenedCatalog open_reader(const CatalogReader& reader) {
  auto file = std::make_unique<ArrayFile>(reader.rows, Naming::usual);
  file->header = reader.header.without_columns();
  for (const CatalogReader::Source& source : reader.columns) {
    const auto read = [&reader, &source](Rows rows) {
      ColumnItems items = source.read(rows.begin, rows.end);
      if (size_of(items) == rows.size()) return items;
      throw std::logic_error(fmt::format("the reader of {} gave {} values of \"{}\" for {} rows", reader.path,
                                         size_of(items), source.name, rows.size()));
    };
    file->add(source.name, read, source.unit);
  }
  return file;
}

}  // namespace cosmoloom::io
