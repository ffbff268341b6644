#include "hdf5_arrays.hpp"

#include <algorithm>

namespace cosmoloom::io {

Hdf5Arrays::Hdf5Arrays(std::string path)
    : path_(std::move(path)),
      file_(std::make_shared<const Hdf5File>(path_)),
      members_(file_->members()),
      arrays_(file_->arrays()) {}

bool Hdf5Arrays::has_member(std::string_view name) const { return std::ranges::count(members_, name) > 0; }

Record Hdf5Arrays::attributes(const std::string& member) const {
  return has_member(member) ? file_->attributes(member) : Record();
}

const Hdf5Array* Hdf5Arrays::find(std::string_view name) const {
  const auto found = std::ranges::find(arrays_, name, &Hdf5Array::name);
  return found == arrays_.end() ? nullptr : &*found;
}

FileArray Hdf5Arrays::open(const Hdf5Array& array) const {
  // The components of a vector are asked for one after another, and come from the same read.
  struct Last {
    std::optional<Rows> rows;
    ColumnItems items;
  };
  const auto read = [array, file = file_, last = std::make_shared<Last>()](Rows rows, std::size_t component) {
    const auto whole_rows = [&]() -> ColumnItems {
      if (array.whole) return Shared<std::int64_t>(file->integer_rows(array, rows.begin, rows.end));
      return Shared<double>(file->real_rows(array, rows.begin, rows.end));
    };
    if (array.width == 1) return whole_rows();
    if (last->rows != rows) *last = {rows, whole_rows()};
    const auto pick = [&](const auto& all) -> ColumnItems {
      return column_of(rows.size(), [&](std::size_t row) { return all[row * array.width + component]; });
    };
    return std::visit(pick, last->items);
  };
  return {array.rows, array.width, read};
}

FileArray Hdf5Arrays::open(std::string_view name, std::size_t rows, std::size_t width) const {
  const Hdf5Array* array = find(name);
  if (array == nullptr) throw BadInput("{} has no \"{}\"", path_, name);
  return open(*array).require(rows, width, path_, name);
}

}  // namespace cosmoloom::io
