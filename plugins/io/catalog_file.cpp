#include "catalog_file.hpp"

namespace cosmoloom::io {

std::unique_ptr<CatalogFile> open_catalog(const CatalogSource& source) {
  // Text has no signature, so it takes whatever the others leave.
  for (const auto open : {open_hdf5_catalog}) {
    if (auto file = open(source)) return file;
  }
  return open_text_catalog(source);
}

}  // namespace cosmoloom::io
