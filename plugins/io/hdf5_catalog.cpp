#include <algorithm>

#include "hdf5_arrays.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {
namespace {

/// A wider array is a mesh or a matrix, not a vector for each object.
constexpr std::size_t widest_vector = 64;

/// Any layout. Its arrays may differ in length.
class Hdf5Catalog : public CatalogFile {
 public:
  Hdf5Catalog(Hdf5Arrays arrays, const std::optional<std::string>& stored) : arrays_(std::move(arrays)) {
    if (stored) read_header(*stored);
    // Simulation codes in Gadget's line keep units and factors of the expansion in this group.
    if (arrays_.has_member("Header")) naming = Naming::unknown;
    for (const Hdf5Array& array : stored ? arrays_.file().arrays(*stored + "/columns") : arrays_.all()) {
      add(array, stored.has_value());
    }
    if (columns.empty()) {
      throw BadInput("{} holds no columns: datasets of N or N x 3 numbers, or of a compound type",
                     arrays_.path());
    }
    if (std::ranges::all_of(sources_, [&](auto& source) { return source.rows == sources_[0].rows; })) {
      rows = sources_[0].rows;
    }
  }

  void read(std::span<const ColumnRequest> requests, TakeBatch take) const override {
    const Source& first = sources_[requests[0].column];
    for (const auto [column, type] : requests) {
      if (sources_[column].rows == first.rows || type == CellType::any) continue;
      throw BadInput("{}: \"{}\" has {} rows, but \"{}\" has {}", arrays_.path(), sources_[column].array,
                     sources_[column].rows, first.array, first.rows);
    }
    for_each_batch(first.rows, [&](Rows range) {
      Batch batch;
      for (const ColumnRequest& request : requests) {
        const Source& source = sources_[request.column];
        batch.push_back(source.rows == first.rows ? std::optional(source.read(range)) : std::nullopt);
      }
      take(batch);
    });
  }

 private:
  struct Source {
    std::string array;
    std::size_t rows;
    ReadRows read;
  };

  void read_header(const std::string& group) {
    header = stored_header(arrays_.file(), group);
    naming = Naming::standard;
  }

  /// One row of a 3 x N array, which is read whole when it is first needed.
  ReadRows row_as_column(const Hdf5Array& array, std::size_t row) const {
    return [this, array, row, all = std::make_shared<std::optional<ColumnItems>>()](Rows range) {
      const Hdf5File& file = arrays_.file();
      if (!*all && array.whole) *all = Shared<std::int64_t>(file.integer_rows(array, row, row + 1));
      if (!*all) *all = Shared<double>(file.real_rows(array, row, row + 1));
      const auto cut = [&](const auto& values) -> ColumnItems {
        return column_of(range.size(), [&](std::size_t i) { return values[range.begin + i]; });
      };
      return std::visit(cut, **all);
    };
  }

  void add(const Hdf5Array& array, bool own) {
    const bool transposed =
        array.shape.size() == 2 && array.member.empty() && is_transposed(array.rows, array.width);
    const std::size_t width = transposed ? array.rows : array.width;
    if (width > widest_vector) return;
    const std::string full_name = array.name();
    const std::size_t slash = full_name.rfind('/');
    FileColumn column{full_name.substr(slash + 1)};
    if (slash != std::string::npos && !own) column.group = full_name.substr(0, slash);
    if (array.member.empty()) {
      const Record attributes = arrays_.file().attributes(array.dataset);
      for (const char* name : {"unit", "units", "Unit", "Units"}) {
        if (const auto* unit = attributes.find<std::string>(name)) column.unit = *unit;
      }
    }
    const FileArray opened = arrays_.open(array);
    for (std::size_t component = 0; component < width; ++component) {
      sources_.push_back(transposed ? Source{full_name, array.width, row_as_column(array, component)}
                                    : Source{full_name, array.rows, opened.column(component)});
      columns.push_back(column);
      columns.back().name = component_name(column.name, component, width);
    }
  }

  Hdf5Arrays arrays_;
  std::vector<Source> sources_;  ///< One for each of `columns`
};

}  // namespace

OpenedCatalog open_hdf5_catalog(const std::string& path, SetReading& set) {
  if (!Hdf5File::recognises(path)) return nullptr;
  Hdf5Arrays arrays(path);
  for (const auto open : {open_abacus_hod, open_gadget_hdf5}) {
    if (auto file = open(arrays, set)) return file;
  }
  set.name_used = true;
  const auto stored = stored_group(path, arrays.file(), Catalog::type_name, set.name);
  return std::make_unique<Hdf5Catalog>(std::move(arrays), stored);
}

}  // namespace cosmoloom::io
