#pragma once

#include <cosmoloom/option_types.hpp>

#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "catalog_file.hpp"

namespace cosmoloom::io {

/// The option `columns`: where the user says that each column of the catalogue is.
struct ColumnChoices {
  struct Choice {
    std::string name;
    std::variant<std::monostate, std::size_t, std::string> source;  ///< Nowhere, an index or a name
  };
  std::vector<Choice> choices;
};

/// The standard columns that "position", "velocity" or "angle" stands for; none for any other name.
std::vector<std::string_view> components_of(std::string_view name);

/// A column of the file, and the name that it gets in the catalogue.
struct MappedColumn {
  std::string name;
  ColumnRequest request;
  bool guessed = false;  ///< Taken by an alias or by its place
};

/// Finds the standard columns among a file's, and unless `others` is false the remaining ones too, with the
/// extra ones only if it is true. Positions come first.
std::vector<MappedColumn> map_columns(const std::string& path, const CatalogFile& file,
                                      const ColumnChoices& choices, std::optional<bool> others);

/// A column in a message: its name in quotes, or its index.
std::string column_label(const CatalogFile& file, std::size_t column);

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::ColumnChoices> {
  static std::string name() { return "object of names or indices"; }
  static std::string schema();
  static io::ColumnChoices parse(const Setting& setting);
};
