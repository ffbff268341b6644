#include "units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "column_mapping.hpp"
#include "names.hpp"

namespace cosmoloom::io {
namespace {

struct BaseUnit {
  std::string_view standard;  ///< The product's unit of the same dimension
  std::string_view spellings;
  double factor;
};

constexpr BaseUnit base_units[] = {
    {"Mpc/h", "Mpc", 1},
    {"Mpc/h", "kpc", 1e-3},
    {"Mpc/h", "Gpc", 1e3},
    {"Mpc/h", "pc", 1e-6},
    {"Msun/h", "Msun Msol Msolar solMass Modot M☉ M⊙", 1},
    {"km/s", "km/s kms-1 kms km/sec", 1},
    {"km/s", "m/s ms-1", 1e-3},
    {"km/s", "cm/s cms-1", 1e-5},
    {"degrees", "deg degree degrees °", 1},
    {"degrees", "rad radian radians", 180 / std::numbers::pi},
    {"", "km/s kms-1 kms km/sec", 1 / 299792.458},  // A redshift that is given as cz
    {"degrees", "hours hour hourangle", 15},
};

bool remove(std::string& text, std::string_view part) {
  const std::size_t at = text.find(part);
  if (at != std::string::npos) text.erase(at, part.size());
  return at != std::string::npos;
}

/// Removes a leading "1e10" or "10^10", and returns it.
double take_multiplier(std::string& text) {
  text.erase(0, text.find_first_not_of(" ({$"));
  const std::size_t end = std::min(text.find_first_not_of("0123456789.e+-^{}"), text.size());
  std::string number = text.substr(0, end);
  std::erase_if(number, [](char c) { return c == '{' || c == '}'; });
  const auto multiplier = parse_number(number.starts_with("10^") ? "1e" + number.substr(3) : number);
  if (!multiplier || *multiplier <= 0) return 1;
  text.erase(0, end);
  return *multiplier;
}

const BaseUnit* find_base(std::string_view standard, std::string_view text) {
  for (const BaseUnit& base : base_units) {
    const std::string spellings = lower_case(base.spellings);
    if (base.standard == standard && std::ranges::count(split(spellings, " "), text) > 0) return &base;
  }
  return nullptr;
}

}  // namespace

double Unit::scale(const Catalog& header) const {
  if (h_power != 0 && !(header.cosmology && header.cosmology->h)) {
    throw BadInput("converting from \"{}\" takes h: give it in \"cosmology\"", text);
  }
  if (physical && !header.redshift) throw BadInput("converting from \"{}\" takes \"redshift\"", text);
  return factor * (h_power != 0 ? std::pow(*header.cosmology->h, h_power) : 1) *
         (physical ? 1 + *header.redshift : 1);
}

Unit parse_unit(std::string_view text, std::string_view column) {
  const std::string_view standard = column_unit(column);
  const bool length = standard == "Mpc/h";
  Unit unit{std::string(text)};
  std::string rest = lower_case(text);
  unit.logarithmic = remove(rest, "log10") || remove(rest, "log") || remove(rest, "dex");
  unit.physical = length && (remove(rest, "physical") || remove(rest, "proper"));
  remove(rest, "comoving");
  unit.factor = take_multiplier(rest);
  std::erase_if(rest,
                [](char c) { return std::string_view(" _*^{}()[]$\\,").find(c) != std::string_view::npos; });
  if (standard.ends_with("/h"))
    unit.h_power = remove(rest, "/littleh") || remove(rest, "littleh-1") || remove(rest, "/h") ||
                           remove(rest, "h-1") || remove(rest, "h⁻¹")
                       ? 0
                       : 1;

  const BaseUnit* base = find_base(standard, rest);
  if (base == nullptr && length && (rest.starts_with('c') || rest.starts_with('p'))) {  // As in cMpc and pkpc
    unit.physical |= rest[0] == 'p';
    base = find_base(standard, rest.substr(1));
  }
  if (base == nullptr) {
    std::vector<std::string_view> known;
    for (const BaseUnit& other : base_units) {
      if (other.standard == standard) known.push_back(split(other.spellings, " ")[0]);
    }
    throw BadInput("\"{}\" is not a known unit of {}; use {}{}", text, column, fmt::join(known, ", "),
                   standard.ends_with("/h") ? ", with or without /h" : "");
  }
  unit.factor *= base->factor;
  return unit;
}

}  // namespace cosmoloom::io

namespace cosmoloom {

std::string OptionType<io::UnitChoices>::schema() {
  return R"({"type": "object", "additionalProperties": {"type": ["string", "number"]}})";
}

io::UnitChoices OptionType<io::UnitChoices>::parse(const Setting& setting) {
  setting.allow_keys({"position", "velocity", "angle", "mass", "radius", "sigma_v", "x", "y", "z", "vx", "vy",
                      "vz", "ra", "dec", "redshift"});
  io::UnitChoices result;
  for (const std::string& key : setting.keys()) {
    const Setting given = setting[key];
    std::vector<std::string_view> columns = io::components_of(key);
    if (columns.empty()) columns.emplace_back(key);
    io::Unit unit{given.quoted()};
    if (given.is_number()) {
      unit.factor = given.number();
      if (unit.factor <= 0) given.fail("a factor must be above 0, not {}", given.quoted());
    } else {
      const std::string text = given.text();
      try {
        unit = io::parse_unit(text, columns[0]);
      } catch (const BadInput& error) {
        given.fail("{}", error.what());
      }
    }
    for (const std::string_view column : columns) {
      if (column != key && setting.has(column)) continue;
      result.choices.push_back({std::string(column), unit});
    }
  }
  return result;
}

}  // namespace cosmoloom
