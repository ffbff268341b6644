#pragma once

#include <cosmoloom/catalog.hpp>

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace cosmoloom {

/// Reals or integers, as a catalogue's column holds them.
using ColumnItems = decltype(Column::items);

/// A catalogue file that is open but not yet read: how a plugin adds a format. A node returns one, and
/// `read_catalog` takes it as `"path": "@node"`. That finds the columns by their names, reads those that are
/// needed a block at a time, and sees to units, cuts, wrapping, ids and checks.
struct CatalogReader {
  static constexpr auto type_name = "catalog_reader";

  struct Source {
    std::string name;
    std::string unit;  ///< Such as "kpc/h" or "1e10 Msun"; empty for the product's own
    /// The values of the rows [begin, end), always of one type. It may be called from several threads.
    std::function<ColumnItems(std::size_t begin, std::size_t end)> read;
  };

  std::string path;  ///< For messages
  std::size_t rows = 0;
  std::vector<Source> columns{};
  Catalog header{};  ///< No columns; the box (Mpc/h), redshift and cosmology where the file gives them
};

}  // namespace cosmoloom
