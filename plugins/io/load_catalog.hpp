#pragma once

#include <cosmoloom/catalog_reader.hpp>
#include <cosmoloom/random.hpp>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "catalog_file.hpp"
#include "column_mapping.hpp"
#include "units.hpp"

namespace cosmoloom::io {

/// What the user says about a file.
struct CatalogRequest {
  std::string path;
  const CatalogReader* reader = nullptr;  ///< A plugin's, in place of the built-in ones
  SetReading set{};
  bool single_part = false;
  ColumnChoices columns{};
  UnitChoices units{};
  std::optional<bool> other_columns{};
  std::optional<std::array<double, 3>> observer{};
  std::optional<double> min_mass{};
  double fraction = 1;
  Random random{0};
};

struct LoadedCatalog {
  Catalog catalog;
  std::vector<std::string> notes{}, warnings{};
};

/// Reads a file or a set of files, of any format, into a catalogue that keeps every promise of `Catalog`.
LoadedCatalog load_catalog(CatalogRequest request);

}  // namespace cosmoloom::io
