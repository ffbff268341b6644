#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "halo_definition.hpp"
#include "load_catalog.hpp"

namespace cosmoloom::io {

/// The range of a column's values.
struct Extent {
  double least = HUGE_VAL, most = -HUGE_VAL;
};

/// The reading of one file: it gives the rows that pass the cuts, checked and in the product's units.
class PartReading {
 public:
  PartReading(std::string path, const CatalogFile& file, const CatalogRequest& request);

  /// The file's and the user's together. A light cone has no box.
  const Catalog& header() const { return header_; }
  const std::vector<MappedColumn>& columns() const { return mapped_; }
  const HaloDefinition& halo_definition() const { return halo_definition_; }
  /// The place of a column among `columns()`.
  std::optional<std::size_t> find(std::string_view name) const;
  std::string label(std::size_t column) const { return column_label(file_, mapped_[column].request.column); }

  using Take =
      FunctionRef<void(std::size_t column, const std::optional<ColumnItems>&, Extent before_wrapping)>;
  /// Calls `take` for each column of each batch, with several columns side by side. A file with no ids gets
  /// one more column, which numbers its rows from `first_id` on. Returns the number of rows before any cut.
  std::size_t read(std::size_t first_id, Take take) const;

 private:
  struct Conversion {
    double scale = 1, shift = 0;
    bool logarithmic = false;
  };

  Conversion conversion_of(std::size_t column, const Catalog& header) const;
  void check_request() const;
  void convert(std::size_t column, std::size_t first_row, ColumnItems& items) const;
  std::optional<std::vector<std::size_t>> kept_rows(const Batch& batch, const ColumnItems& ids) const;
  Extent checked_extent(std::size_t column, std::span<const double> values,
                        FunctionRef<std::size_t(std::size_t)> row_of) const;

  std::string path_;
  const CatalogFile& file_;
  const CatalogRequest& request_;
  std::vector<MappedColumn> mapped_;
  HaloDefinition halo_definition_;
  Catalog header_;
  std::vector<Conversion> conversions_;
};

/// 0, 1 or 2 for "x", "y" or "z".
std::optional<std::size_t> axis_named(std::string_view name);

}  // namespace cosmoloom::io
