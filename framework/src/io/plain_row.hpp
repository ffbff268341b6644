#pragma once

#include <cstdint>
#include <span>
#include <string_view>

// The quick way through a row that a program wrote, in one pass over its characters.

namespace cosmoloom {

struct PlainCell {
  bool wanted = false;  ///< Set by the caller; any other cell is only passed over
  bool whole = false;   ///< Written as an integer
  std::int64_t integer = 0;
  double real = 0;
};

/// True if the line has exactly these cells, none of them quoted, and every wanted one is a finite number in
/// C's notation. Any other line needs `split_cells`.
bool scan_plain_row(std::string_view line, char separator, std::span<PlainCell> cells);

}  // namespace cosmoloom
