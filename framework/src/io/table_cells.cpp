#include "io/table_cells.hpp"

#include <cosmoloom/table.hpp>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace cosmoloom {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || c == '\t'; }
bool is_visible_ascii(char c) { return c > ' ' && c <= '~'; }
bool all_digits(std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

constexpr std::string_view no_break_space = "\u00A0";
/// No-break, thin, narrow and zero-width spaces, and the byte-order mark of a file that was appended.
constexpr std::string_view wide_spaces[] = {no_break_space, "\u2009", "\u202F", "\u200B", "\uFEFF"};

bool starts_with_spreadsheet_error(std::string_view text) {
  constexpr std::string_view errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(errors, [&](std::string_view error) { return text.starts_with(error); });
}

std::size_t leading_spaces(std::string_view text, char separator) {
  std::size_t at = 0;
  while (at < text.size() && !is_visible_ascii(text[at])) {
    if (text[at] == ' ' || (text[at] == '\t' && separator != '\t')) {
      ++at;
    } else if (text.substr(at).starts_with(no_break_space)) {
      at += no_break_space.size();
    } else {
      break;
    }
  }
  return at;
}

/// The first separator from `at` on, or the end of the line.
std::size_t cell_end(std::string_view line, std::size_t at, char separator) {
  if (separator != blanks) return std::min(line.find(separator, at), line.size());
  while (at < line.size() && (is_visible_ascii(line[at]) || leading_spaces(line.substr(at, 2), blanks) == 0))
    ++at;
  return at;
}

/// The quote that closes the one at the start of `text`; two in a row stand for one.
std::size_t closing_quote(std::string_view text) {
  std::size_t at = text.find(text[0], 1);
  while (at != npos && at + 1 < text.size() && text[at + 1] == text[0]) at = text.find(text[0], at + 2);
  return at;
}

void replace_all(std::string& text, std::string_view from, char to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != npos; ++at) text.erase(at, from.size() - 1)[at] = to;
}

/// Whether the text is digits in groups of three, like "12,345,678".
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t first = text.find(mark);
  if (first > 3 || !all_digits(text.substr(0, first)) || text[0] == '0') return false;
  for (text.remove_prefix(first); !text.empty(); text.remove_prefix(4)) {
    if (text.size() < 4 || text[0] != mark || !all_digits(text.substr(1, 3))) return false;
  }
  return true;
}

/// The cell as `std::from_chars` expects a number; empty if it is ambiguous.
std::string in_plain_form(std::string_view cell, char decimal_mark) {
  std::string text(trim(cell.substr(0, std::min(cell.find(" #"), cell.find("\t#")))));
  if (std::ranges::any_of(text, [](char c) { return (c & 0x80) != 0; })) {
    for (const std::string_view minus : {"\u2212", "\u2013"}) replace_all(text, minus, '-');
    for (const std::string_view space : wide_spaces) replace_all(text, space, '\'');
    replace_all(text, "\u2019", '\'');
  }
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);

  for (const char mark : {'\'', ',', '.'}) {
    const std::size_t end = text.find_first_of(mark == ',' ? "." : mark == '.' ? "," : ".,");
    if (!is_grouped(std::string_view(text).substr(0, end), mark)) continue;
    if (mark == '\'' || end != npos || text.find(mark) != text.rfind(mark)) {
      std::erase(text, mark);
    } else if (mark != decimal_mark) {
      return {};
    }
    break;
  }
  if (text.ends_with(',')) return {};
  std::ranges::replace(text, ',', '.');

  // Fortran writes "1.5D+03", and leaves out the letter before an exponent of three digits: "1.5-105".
  const std::size_t end = text.find_first_not_of("0123456789.", 1);
  if (end == npos) return text;
  if (text[end] == 'D' || text[end] == 'd') text[end] = 'e';
  if ((text[end] == '-' || text[end] == '+') && text.size() == end + 4 && text.find('.') < end) {
    text.insert(end, 1, 'e');
  }
  return text;
}

template <class Number>
std::errc convert(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return end == text.data() + text.size() ? error : std::errc::invalid_argument;
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (std::size_t size = npos; size != text.size();) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    size = text.size();
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) break;
    for (const std::string_view space : wide_spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string with_plain_spaces(std::string text) {
  replace_all(text, no_break_space, ' ');
  return text;
}

bool same_but_for_case(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::equal(a, b, {}, lower, lower);
}

std::optional<std::string_view> comment_in(std::string_view line) {
  line = trim(line);
  if (line.starts_with("\"#")) line.remove_prefix(1);  // A comment that a spreadsheet saved as a cell
  if (starts_with_spreadsheet_error(line)) return {};
  if (!line.starts_with('#') && !line.starts_with('%') && !line.starts_with("! ") &&
      !line.starts_with("//")) {
    return {};
  }
  return trim(line.substr(std::min(line.find_first_not_of(line[0]), line.size())));
}

bool is_blank(std::string_view line) {
  line = trim(line);
  return line.find_first_not_of(" \t\f,;|\"-=+:") == npos || line.starts_with("```");
}

bool split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  while (true) {
    line.remove_prefix(leading_spaces(line, separator));
    if (separator == blanks && (line.empty() || (line[0] == '#' && !starts_with_spreadsheet_error(line)))) {
      return true;
    }
    std::size_t quote = npos;
    if (!line.empty() && (line[0] == '"' || line[0] == '\'')) {
      quote = closing_quote(line);
      if (quote == npos && line[0] == '"') {
        cells.push_back(line);
        return false;
      }
    }
    const std::size_t end = cell_end(line, quote == npos ? 0 : quote, separator);
    std::string_view cell(line.data(), end);
    if (!cell.empty() && !(is_visible_ascii(cell.front()) && is_visible_ascii(cell.back())))
      cell = trim(cell);
    if (quote != npos && quote + 1 == cell.size()) cell = trim(cell.substr(1, quote - 1));
    cells.emplace_back(cell.data(), cell.size());
    if (end == line.size()) return true;
    line.remove_prefix(separator == blanks ? end : end + 1);
  }
}

std::size_t filled_width(const std::vector<std::string_view>& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

bool is_missing(std::string_view cell) {
  constexpr std::string_view marks[] = {"", "-", "--", "?", "na", "n/a", "null", "none", "nan"};
  return starts_with_spreadsheet_error(cell) ||
         std::ranges::any_of(marks, [&](std::string_view mark) { return same_but_for_case(cell, mark); });
}

bool may_be_thousands(std::string_view cell, char mark) {
  if (cell.starts_with("\u2212")) cell.remove_prefix(3);
  return is_grouped(cell, mark) && cell.find(mark) == cell.rfind(mark);
}

std::optional<double> parse_real(std::string_view cell, char decimal_mark) {
  double number = 0;
  if (decimal_mark == '.' && convert(cell, number) == std::errc()) return number;
  const std::string text = in_plain_form(cell, decimal_mark);
  const std::errc error = convert(text, number);
  if (error == std::errc()) return number;
  if (error != std::errc::result_out_of_range) return {};
  const double size = text.find('-', 1) != npos ? 0 : HUGE_VAL;
  return text[0] == '-' ? -size : size;
}

std::optional<std::int64_t> parse_integer(std::string_view cell, char decimal_mark) {
  std::int64_t integer = 0;
  if (convert(cell, integer) == std::errc()) return integer;
  const std::string text = in_plain_form(cell, decimal_mark);
  const std::size_t point = std::min(text.find('.'), text.size());
  if (text.find_first_not_of('0', point + 1) == npos &&
      convert(std::string_view(text).substr(0, point), integer) == std::errc()) {
    return integer;
  }
  double real = 0;
  if (convert(text, real) != std::errc() || real != std::floor(real) || std::abs(real) >= 0x1p53) return {};
  return static_cast<std::int64_t>(real);
}

std::optional<double> parse_number(std::string_view text) { return parse_real(trim(text), '.'); }

}  // namespace cosmoloom
