#include "plugin/suggestion.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

namespace cosmoloom {
namespace {

/// Insertions, deletions, changes and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
           std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      d[i][j] = std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j))
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[a.size()][b.size()];
}

}  // namespace

std::string suggest(std::string_view unknown, std::span<const std::string_view> names) {
  if (names.empty()) return {};
  unknown = unknown.substr(0, 100);
  const auto distance = [&](std::string_view name) { return edit_distance(unknown, name); };
  const std::string_view nearest = *std::ranges::min_element(names, {}, distance);
  if (2 * distance(nearest) <= std::max(unknown.size(), nearest.size())) {
    return "; did you mean \"" + std::string(nearest) + "\"?";
  }
  std::string list;
  for (const std::string_view name : names) list.append(list.empty() ? "; choose from " : ", ").append(name);
  return list;
}

}  // namespace cosmoloom
