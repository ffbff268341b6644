#include "catalog_file.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cosmoloom::io {

std::string CatalogFile::place(std::size_t row) const { return fmt::format("row {} (counting from 0)", row); }

std::string_view SetReading::choose_objects(const std::string& path,
                                            std::initializer_list<std::string_view> choices) {
  objects_used = true;
  const auto* chosen = objects ? std::ranges::find(choices, *objects) : choices.begin();
  if (chosen != choices.end()) return *chosen;
  throw BadInput("{}: \"objects\" is \"{}\", but this file offers {}", path, *objects,
                 fmt::join(choices, ", "));
}

OpenedCatalog open_catalog(const std::string& path, SetReading& set) {
  // Quijote's first number may happen to be another format's signature.
  for (const auto open : {open_hdf5_catalog, open_fits_catalog, open_npy_catalog, open_asdf_catalog,
                          open_quijote_groups, open_gadget_binary, open_fast_food}) {
    if (auto file = open(path, set)) return file;
  }
  // Text has no signature, so it takes whatever the others leave.
  return open_text_catalog(path, set);
}

void refuse_without(std::string_view package, const std::string& path, std::string_view format) {
  throw BadInput("{}: this build of Cosmoloom has no {}; install {} and build again", path, format, package);
}

}  // namespace cosmoloom::io
