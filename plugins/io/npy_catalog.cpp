#include <cosmoloom/files.hpp>
#include <cosmoloom/parallel.hpp>

#include "npy_file.hpp"

namespace cosmoloom::io {
namespace {

OpenedCatalog structured_catalog(const NpyFile& npy) {
  auto file = std::make_unique<ArrayFile>(npy.shape[0], Naming::usual);
  for (const auto& [name, type, width, in_row] : npy.members) {
    if (name.empty()) continue;  // Padding
    if (!type.is_known() || width > 64) {
      file->add(name, [name = name, path = npy.bytes->path()](Rows) -> ColumnItems {
        throw BadInput("{}: column \"{}\" does not hold one integer or real of 4 or 8 bytes in each row",
                       path, name);
      });
      file->columns.back().holds_text = true;
      continue;
    }
    const FileArray array =
        stored_array(npy.bytes, {npy.start, type, npy.shape[0], width, npy.item_bytes, in_row},
                     fmt::format("column \"{}\"", name));
    for (std::size_t i = 0; i < width; ++i) file->add(component_name(name, i, width), array.column(i));
  }
  return file;
}

OpenedCatalog plain_catalog(const NpyFile& npy) {
  const bool transposed = is_transposed(npy.shape[0], npy.shape[1]);
  const std::size_t rows = npy.shape[transposed ? 1 : 0], width = npy.shape[transposed ? 0 : 1];
  if (width == 0 || width > 256) {
    throw BadInput("{} holds an array of shape {}, which is no table of objects", npy.bytes->path(),
                   npy.shape_text());
  }
  const NumberType type = npy.members[0].type;
  auto file = std::make_unique<ArrayFile>(rows, Naming::usual);
  file->bare = true;
  const bool by_column = transposed != npy.fortran_order;
  for (std::size_t i = 0; i < width; ++i) {
    const ArrayLayout layout = by_column ? ArrayLayout{npy.start + i * rows * type.bytes, type, rows}
                                         : ArrayLayout{npy.start, type, rows, width};
    file->add("", stored_array(npy.bytes, layout, fmt::format("column {}", i)).column(by_column ? 0 : i));
  }
  return file;
}

}  // namespace

OpenedCatalog open_npy_catalog(const std::string& path, SetReading&) {
  const auto npy = NpyFile::open(path);
  if (!npy) return nullptr;
  if (npy->shape.size() != (npy->structured ? 1 : 2)) {
    throw BadInput("{} holds an array of shape {}, but a catalogue is N x m numbers or N records{}", path,
                   npy->shape_text(), npy->shape.size() == 3 ? "; a field is read by read_field" : "");
  }
  if (npy->structured) return structured_catalog(*npy);
  if (!npy->members[0].type.is_known())
    throw BadInput("{} holds neither integers nor reals of 4 or 8 bytes", path);
  return plain_catalog(*npy);
}

void write_npy_catalog(const std::string& path, const Catalog& catalog) {
  std::string members;
  for (const Column& column : catalog.columns()) {
    if (column.name.find_first_of("'\\\n") != std::string::npos) {
      throw BadInput("cannot write {}: the name of column \"{}\" is not a plain word", path, column.name);
    }
    const bool real = std::holds_alternative<Shared<double>>(column.items);
    members += fmt::format("('{}', '{}{}8'), ", column.name, npy_order, real ? 'f' : 'i');
  }
  constexpr std::size_t rows_in_piece = 1 << 13;
  write_text(path, 1 + block_count(catalog.size(), rows_in_piece), [&](std::size_t piece) {
    if (piece == 0) return npy_header("[" + members + "]", fmt::format("({},)", catalog.size()));
    const Rows rows{(piece - 1) * rows_in_piece, std::min(piece * rows_in_piece, catalog.size())};
    const std::size_t row_bytes = 8 * catalog.columns().size();
    std::string bytes(rows.size() * row_bytes, '\0');
    std::size_t in_row = 0;
    const auto copy = [&](const auto& items) {
      for (std::size_t i = 0; i < rows.size(); ++i)
        std::memcpy(&bytes[i * row_bytes + in_row], &items[rows.begin + i], 8);
      in_row += 8;
    };
    for (const Column& column : catalog.columns()) std::visit(copy, column.items);
    return bytes;
  });
}

}  // namespace cosmoloom::io
