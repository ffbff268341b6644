#include "io/plain_row.hpp"

#include "io/table_cells.hpp"

#include <charconv>

namespace cosmoloom {
namespace {

constexpr double powers_of_ten[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

const char* take_digits(const char* at, const char* end, std::uint64_t& digits) {
  for (; at != end && *at >= '0' && *at <= '9'; ++at) digits = 10 * digits + (*at - '0');
  return at;
}

/// Returns the end of the number, or null.
const char* scan_number(const char* begin, const char* end, PlainCell& cell) {
  const bool negative = begin != end && *begin == '-';
  const char* first = begin + negative;
  std::uint64_t digits = 0;
  const char* point = take_digits(first, end, digits);
  if (point == first) return nullptr;
  const bool has_point = point != end && *point == '.';
  const char* at = has_point ? take_digits(point + 1, end, digits) : point;
  const bool has_exponent = at != end && (*at == 'e' || *at == 'E');
  cell.whole = !has_point && !has_exponent;

  // Up to 15 digits and their power of ten are both exact, so one division rounds correctly (Clinger 1990).
  if (!has_exponent && at - first - has_point <= 15) {
    const auto integer = static_cast<std::int64_t>(digits);
    cell.integer = negative ? -integer : integer;
    cell.real = static_cast<double>(integer) / powers_of_ten[at - point - has_point] * (1 - 2 * negative);
    return at;
  }
  if (cell.whole && std::from_chars(begin, end, cell.integer).ec != std::errc()) return nullptr;
  const auto [after, error] = std::from_chars(begin, end, cell.real);
  return error == std::errc() ? after : nullptr;
}

const char* pass_over(const char* at, const char* end, char separator) {
  const char* begin = at;
  while (at != end && *at != separator && *at > '\'' && *at <= '~') ++at;  // Neither blanks, quotes nor "#"
  return at == begin ? nullptr : at;
}

}  // namespace

bool scan_plain_row(std::string_view line, char separator, std::span<PlainCell> cells) {
  const char *at = line.data(), *const end = at + line.size();
  const auto skip_blanks = [&] {
    const char* begin = at;
    while (at != end && (*at == ' ' || (*at == '\t' && separator != '\t'))) ++at;
    return at != begin;
  };
  skip_blanks();
  for (PlainCell& cell : cells) {
    at = cell.wanted ? scan_number(at, end, cell) : pass_over(at, end, separator);
    if (at == nullptr) return false;
    const bool spaced = skip_blanks();
    if (&cell == &cells.back()) break;
    if (separator == blanks ? !spaced : at == end || *at++ != separator) return false;
    skip_blanks();
  }
  return at == end;
}

}  // namespace cosmoloom
