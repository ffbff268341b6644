#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The lines and cells of a text table.

namespace cosmoloom {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// Removes the first line from `text`, and returns it.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(line.size() + (line.size() < text.size()));
  return line;
}

std::string_view trim(std::string_view text);
std::string with_plain_spaces(std::string text);
bool same_but_for_case(std::string_view a, std::string_view b);

/// What follows the comment mark; empty if the line is no comment.
std::optional<std::string_view> comment_in(std::string_view line);
/// Whether a line holds nothing but separators, or is a ruled line or a Markdown fence.
bool is_blank(std::string_view line);

/// Cuts a line into trimmed cells without their quotes. False if a quote is left open.
bool split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);
/// The number of cells up to the last that is not empty.
std::size_t filled_width(const std::vector<std::string_view>& cells);

/// Whether a cell is empty or says that there is no value: "n/a", "null", "#DIV/0!".
bool is_missing(std::string_view cell);
/// Whether a cell is like "1,234" or "1.234" with this mark, which may set off decimals or thousands.
bool may_be_thousands(std::string_view cell, char mark);

/// Empty for a cell that is no number, or that `may_be_thousands` with a mark other than `decimal_mark`.
std::optional<double> parse_real(std::string_view cell, char decimal_mark);
/// Also takes "12.0" and "1.2e1", where no digit can have been lost.
std::optional<std::int64_t> parse_integer(std::string_view cell, char decimal_mark);

}  // namespace cosmoloom
