#pragma once

#include <cosmoloom/catalog.hpp>

#include <string>
#include <vector>

#include "catalog_file.hpp"
#include "column_mapping.hpp"
#include "units.hpp"

namespace cosmoloom::io {

/// What the user says about a file.
struct CatalogRequest {
  CatalogSource source;
  Catalog header;  ///< No columns; the box, redshift and cosmology where they are given
  ColumnChoices columns;
  UnitChoices units;
  bool other_columns = true;
};

struct LoadedCatalog {
  Catalog catalog;
  std::vector<std::string> notes{}, warnings{};
};

/// Reads a file of any format into a catalogue that keeps every promise of `Catalog`.
LoadedCatalog load_catalog(const CatalogRequest& request);

}  // namespace cosmoloom::io
