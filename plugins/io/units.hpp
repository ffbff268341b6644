#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/option_types.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom::io {

/// How the numbers in a file become the product's: value × factor × h^h_power × (1 + z)^(1 if physical).
struct Unit {
  std::string text;
  double factor = 1;
  int h_power = 0;
  bool physical = false, logarithmic = false;

  /// The whole factor. Throws `BadInput` if `header` lacks the h or the redshift that it takes.
  double scale(const Catalog& header) const;
};

/// Reads a unit of a standard column, such as "kpc/h", "1e10 Msun" or "log10 Msun/h". Throws `BadInput` if it
/// is unknown or of another dimension.
Unit parse_unit(std::string_view text, std::string_view column);

/// The option `units`.
struct UnitChoices {
  struct Choice {
    std::string column;
    Unit unit;
  };
  std::vector<Choice> choices;
};

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::UnitChoices> {
  static std::string name() { return "object of units"; }
  static std::string schema();
  static io::UnitChoices parse(const Setting& setting);
};
