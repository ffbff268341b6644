#include "names.hpp"

#include <algorithm>

namespace cosmoloom::io {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::string_view trim(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::vector<std::string_view> split(std::string_view text, std::string_view marks) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find_first_of(marks));
    if (!part.empty()) parts.push_back(part);
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  return parts;
}

std::string name_key(std::string_view name) {
  std::string key = lower_case(name);
  std::erase_if(key, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return key;
}

Heading parse_heading(std::string_view heading) {
  const std::size_t open = heading.find_first_of("[(");
  if (open == 0 || open == std::string_view::npos) return {std::string(heading), ""};
  std::string_view unit = heading.substr(open);
  if (unit.back() == (unit.front() == '[' ? ']' : ')')) unit = trim(unit.substr(1, unit.size() - 2));
  const bool number = unit.find_first_not_of("0123456789") == std::string_view::npos;
  if (number && heading[open] == '[') return {std::string(heading), ""};  // A vector's component
  return {std::string(trim(heading.substr(0, open))), number ? "" : std::string(unit)};
}

}  // namespace cosmoloom::io
