#pragma once

#include <cosmoloom/catalog_reader.hpp>
#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/table.hpp>

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom::io {

/// The unit of a column that cannot be used until the user gives one.
inline constexpr const char* unit_not_stored = "(not stored)";

/// That are read from one file.
inline constexpr std::size_t most_columns = 2000;

/// A column that a file offers.
struct FileColumn {
  std::string name;     ///< Empty if it has only an index
  std::string group{};  ///< Columns of one group describe the same objects
  std::string unit{};   ///< As the file writes it; empty if it gives none
  bool holds_text = false;
  bool extra = false;  ///< One of a simulation's many properties, which is read only if it is asked for

  std::string full_name() const { return group.empty() ? name : group + "/" + name; }
};

/// Which columns are taken without the user naming them.
enum class Naming {
  standard,  ///< All, under the names that they have
  usual,     ///< All, with the usual aliases understood
  unknown,   ///< None: their names do not say what they hold, or in which units
};

/// Some consecutive rows: one entry for each request, empty for a `CellType::any` that holds no numbers.
using Batch = std::vector<std::optional<ColumnItems>>;
using TakeBatch = FunctionRef<void(Batch&)>;

/// What one format's reader provides, for one file. Aliases, units, cuts, wrapping, checks and the joining of
/// a set's parts are the same for all formats, and are left to `load_catalog`.
class CatalogFile {
 public:
  virtual ~CatalogFile() = default;

  Catalog header;  ///< No columns; the box, redshift and so on where the file gives them
  bool box_in_unit_of_x = false;
  bool light_cone = false;      ///< The geometry is open, though there may be a box
  bool lacks_box = false;       ///< The format holds periodic boxes but not their size
  bool lacks_observer = false;  ///< A light cone whose positions are not taken from the observer

  std::vector<FileColumn> columns;
  Naming naming = Naming::usual;
  bool bare = false;  ///< Nothing says what the columns are, so three of them are taken for x y z

  std::optional<std::size_t> rows;         ///< If known before reading
  std::size_t likely_rows = 0;             ///< Otherwise a guess, which saves regrowing the columns
  std::optional<std::size_t> parts = 1;    ///< Files in its set; empty for as many as there are
  std::optional<std::size_t> rows_in_set;  ///< If the header says
  std::optional<double> share_of_box;      ///< That this part covers, if the header says
  bool slab = false;  ///< The parts lie side by side in x, and none says how many they are

  /// The rows that are objects of the catalogue, unless all are.
  struct Filter {
    std::size_t column;
    bool (*keeps)(double);
  };
  std::optional<Filter> filter;

  std::vector<std::string> notes, warnings;

  /// Passes on all rows in order, in at least one batch. Reals and integers may stand for each other.
  virtual void read(std::span<const ColumnRequest> requests, TakeBatch take) const = 0;
  /// Where a row is, for a message: "line 12".
  virtual std::string place(std::size_t row) const;
};

/// What the readers of one set's parts share: the user's choices, and which of them were heeded.
struct SetReading {
  std::optional<std::string> name{};  ///< Of the output or the table, in a file with several
  std::optional<std::string> objects{};
  std::optional<bool> cleaned{};
  Catalog given{};  ///< No columns; the box, redshift and so on where the user gives them

  bool name_used = false, objects_used = false, cleaned_used = false;
  std::shared_ptr<const void> prepared{};  ///< What a reader works out once for all parts

  /// The option `objects`, which must be one of `choices`; the first of them if it is left out.
  std::string_view choose_objects(const std::string& path, std::initializer_list<std::string_view> choices);
};

using OpenedCatalog = std::unique_ptr<CatalogFile>;

/// Opens the file with the first reader that knows its content.
OpenedCatalog open_catalog(const std::string& path, SetReading& set);

// The readers. Each returns null for a file that is not of its format.
OpenedCatalog open_asdf_catalog(const std::string& path, SetReading& set);
OpenedCatalog open_fast_food(const std::string& path, SetReading& set);
OpenedCatalog open_fits_catalog(const std::string& path, SetReading& set);
OpenedCatalog open_gadget_binary(const std::string& path, SetReading& set);
OpenedCatalog open_hdf5_catalog(const std::string& path, SetReading& set);
OpenedCatalog open_npy_catalog(const std::string& path, SetReading& set);
OpenedCatalog open_quijote_groups(const std::string& path, SetReading& set);
OpenedCatalog open_text_catalog(const std::string& path, SetReading& set);

void write_fits_catalog(const std::string& path, const Catalog& catalog);
void write_npy_catalog(const std::string& path, const Catalog& catalog);
void write_text_catalog(const std::string& path, const Catalog& catalog, char separator);

/// Refuses a file whose format was left out of the build.
[[noreturn]] void refuse_without(std::string_view package, const std::string& path, std::string_view format);

}  // namespace cosmoloom::io
