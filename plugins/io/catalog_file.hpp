#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/table.hpp>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cosmoloom::io {

/// A column that a file offers.
struct FileColumn {
  std::string name;     ///< Empty if it has only an index
  std::string group{};  ///< Columns of one group describe the same objects
  std::string unit{};   ///< As the file writes it; empty if it gives none
  bool holds_text = false;

  std::string full_name() const { return group.empty() ? name : group + "/" + name; }
};

/// Which columns are taken without the user naming them.
enum class Naming {
  standard,  ///< All, under the names that they have
  usual,     ///< All, with the usual aliases understood
  unknown,   ///< None: their names do not say what they hold, or in which units
};

using ColumnItems = decltype(Column::items);

/// What one format's reader provides. Aliases, units, wrapping and checks are the same for all formats, and
/// are left to `load_catalog`.
class CatalogFile {
 public:
  virtual ~CatalogFile() = default;

  Catalog header;  ///< No columns; the box, redshift and cosmology where the file gives them
  std::vector<FileColumn> columns;
  Naming naming = Naming::usual;
  bool bare = false;  ///< Nothing says what the columns are, so three of them are taken for x y z

  /// One result for each request; empty for a `CellType::any` that turns out to hold text.
  virtual std::vector<std::optional<ColumnItems>> read(std::span<const ColumnRequest> requests) const = 0;
  /// Where a row is, for a message: "line 12".
  virtual std::string place(std::size_t row) const = 0;
};

struct CatalogSource {
  std::string path;
  std::optional<std::string> name{};  ///< Of the output, in a results file
};

/// Opens the file with the first reader that knows its content.
std::unique_ptr<CatalogFile> open_catalog(const CatalogSource& source);

// The readers. Each returns null for a file that is not of its format.
std::unique_ptr<CatalogFile> open_hdf5_catalog(const CatalogSource& source);
std::unique_ptr<CatalogFile> open_text_catalog(const CatalogSource& source);

void write_text_catalog(const std::string& path, const Catalog& catalog, char separator);

}  // namespace cosmoloom::io
