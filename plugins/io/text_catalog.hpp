#pragma once

#include <cosmoloom/table.hpp>

#include <optional>
#include <string>
#include <vector>

#include "catalog_file.hpp"

namespace cosmoloom::io {

/// A text table, whose header a format's reader has made sense of.
class TextCatalog : public CatalogFile {
 public:
  explicit TextCatalog(Table table);

  /// Where a column's values come from: a column of the table, times a factor, over another if there is one.
  struct Source {
    std::size_t column;
    double factor = 1;
    std::optional<std::size_t> divisor{};
  };
  void add(FileColumn column, Source source);

  std::optional<double> stated_rows;

  void read(std::span<const ColumnRequest> requests, TakeBatch take) const override;
  std::string place(std::size_t row) const override;

 private:
  Table table_;
  std::vector<Source> sources_;  ///< One for each of `columns`
};

/// Null unless the table is a list of Rockstar or of Consistent Trees.
OpenedCatalog open_rockstar_list(const Table& table, SetReading& set);

}  // namespace cosmoloom::io
