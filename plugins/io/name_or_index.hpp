#pragma once

#include <cosmoloom/option_types.hpp>

#include <string>
#include <variant>
#include <vector>

namespace cosmoloom::io {

/// A column of a table, by its name or by its index from 0.
struct NameOrIndex {
  std::variant<std::string, std::size_t> which;
};

using ChosenColumns = std::vector<NameOrIndex>;

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::NameOrIndex> {
  static std::string name() { return "name or index"; }
  static std::string schema() { return R"({"anyOf": [{"type": "string"}, {"type": "integer"}]})"; }
  static io::NameOrIndex parse(const Setting& setting) {
    if (setting.is_text()) return {setting.text()};
    if (!setting.is_number() || setting.integer() < 0)
      setting.fail("{} is neither a column's name nor its index, counted from 0", setting.quoted());
    return {static_cast<std::size_t>(setting.integer())};
  }
};
