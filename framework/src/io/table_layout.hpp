#pragma once

#include "io/table_cells.hpp"

#include <string>
#include <vector>

namespace cosmoloom::detail {

/// How a text table is laid out, as its first lines show.
struct TableLayout {
  std::string path;
  char separator = blanks;
  char decimal_mark = '.';
  std::size_t width = 0;
  std::size_t lines_above = 0;  ///< Before the first row
  std::size_t row_bytes = 1;    ///< Of a typical row
  std::string header_line{};    ///< As written; empty if there is none
  std::vector<std::string> names{}, comments{};
  std::vector<bool> holds_text{};
};

TableLayout find_layout(const std::string& path);

}  // namespace cosmoloom::detail
