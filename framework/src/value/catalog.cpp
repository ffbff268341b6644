#include <cosmoloom/catalog.hpp>
#include <cosmoloom/parallel.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <functional>

namespace cosmoloom {
namespace {

std::vector<std::string> names_of(const std::vector<Column>& columns) {
  std::vector<std::string> names;
  for (const Column& column : columns) names.push_back(column.name);
  return names;
}

template <class T>
std::span<const T> items_of(const Column& column, std::string_view kind) {
  if (const auto* items = std::get_if<Shared<T>>(&column.items)) return *items;
  throw BadInput("the catalogue's column \"{}\" must hold {} numbers", column.name, kind);
}

template <class T>
Shared<T> gather(const Shared<T>& items, std::span<const std::size_t> rows) {
  Buffer<T> taken(rows.size());
  parallel_blocks(rows.size(), 1 << 16, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) taken[i] = items[rows[i]];
  });
  return taken;
}

template <class T>
std::string range_of(const Shared<T>& items) {
  if (items.size() == 0) return {};
  const auto [least, most] = std::minmax_element(items.begin(), items.end());
  if constexpr (std::is_integral_v<T>) {
    return fmt::format("{} to {}", *least, *most);
  } else {
    return fmt::format("{:.7g} to {:.7g}", *least, *most);
  }
}

std::vector<double> sides_of(const Box& box) { return {box.sides.begin(), box.sides.end()}; }

std::string spelling_of(MassDefinition definition) {
  return std::string(mass_definition_names[static_cast<std::size_t>(definition)]);
}

}  // namespace

std::string_view column_unit(std::string_view name) {
  if (name == "x" || name == "y" || name == "z" || name == "radius") return "Mpc/h";
  if (name == "vx" || name == "vy" || name == "vz" || name == "sigma_v") return "km/s";
  if (name.starts_with("velocity_draw_")) return "km/s";
  if (name == "mass" || name == "environment_mass") return "Msun/h";
  if (name == "ra" || name == "dec") return "degrees";
  return {};
}

Catalog Catalog::without_columns() const {
  Catalog blank;
  blank.box = box;
  blank.redshift = redshift;
  blank.cosmology = cosmology;
  blank.mass_definition = mass_definition;
  return blank;
}

bool Catalog::has(std::string_view name) const {
  return std::ranges::find(columns_, name, &Column::name) != columns_.end();
}

void Catalog::set(std::string_view name, Shared<double> items) {
  set({std::string(name), items}, items.size());
}

void Catalog::set(std::string_view name, Shared<std::int64_t> items) {
  set({std::string(name), items}, items.size());
}

void Catalog::set(Column column, std::size_t size) {
  if (columns_.empty()) size_ = size;
  if (size != size_) {
    throw BadInput("column \"{}\" has {} rows, but column \"{}\" has {}", column.name, size, columns_[0].name,
                   size_);
  }
  const auto old = std::ranges::find(columns_, column.name, &Column::name);
  if (old == columns_.end()) {
    columns_.push_back(std::move(column));
  } else {
    *old = std::move(column);
  }
}

const Column& Catalog::column(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name, &Column::name);
  if (found != columns_.end()) return *found;
  const bool unplaced = name == "x" && !cosmology && has("ra") && has("redshift");
  throw BadInput("the catalogue has no column \"{}\"; it has {}{}", name, fmt::join(names_of(columns_), ", "),
                 unplaced ? ", from which positions follow only once its \"cosmology\" is given" : "");
}

std::span<const double> Catalog::reals(std::string_view name) const {
  return items_of<double>(column(name), "real");
}

std::span<const std::int64_t> Catalog::integers(std::string_view name) const {
  return items_of<std::int64_t>(column(name), "whole");
}

std::span<const double> Catalog::unequal_weights() const {
  if (!has("weight")) return {};
  const auto weights = reals("weight");
  const bool equal = std::ranges::adjacent_find(weights, std::not_equal_to()) == weights.end();
  return equal ? std::span<const double>() : weights;
}

Catalog Catalog::take(std::span<const std::size_t> rows) const {
  Catalog taken = without_columns();
  for (const Column& column : columns_) {
    std::visit([&](const auto& items) { taken.set(column.name, gather(items, rows)); }, column.items);
  }
  return taken;
}

Record Catalog::to_record() const {
  Record record, columns;
  if (box) record.set("box", sides_of(*box));
  if (redshift) record.set("redshift", *redshift);
  if (cosmology) record.set("cosmology", cosmology->to_record());
  if (mass_definition) record.set("mass_definition", spelling_of(*mass_definition));
  for (const Column& column : columns_) {
    std::visit([&]<class T>(const Shared<T>& items) { columns.set(column.name, Array<T>{{size_}, items}); },
               column.items);
  }
  return record.set("columns", std::move(columns));
}

Catalog Catalog::from_record(const Record& record) {
  Catalog catalog;
  if (const auto* sides = record.find<Array<double>>("box")) {
    if (sides->items.size() != 3) throw BadInput("the stored box does not have three sides");
    catalog.box = Box{{sides->items[0], sides->items[1], sides->items[2]}};
  }
  if (const auto* redshift = record.find<double>("redshift")) catalog.redshift = *redshift;
  if (const auto* cosmology = record.find<Record>("cosmology")) {
    catalog.cosmology = Cosmology::from_record(*cosmology);
  }
  if (const auto* name = record.find<std::string>("mass_definition")) {
    const auto* found = std::ranges::find(mass_definition_names, *name);
    if (found == mass_definition_names.end()) {
      throw BadInput("the stored mass definition \"{}\" is none of {}", *name,
                     fmt::join(mass_definition_names, ", "));
    }
    catalog.mass_definition = static_cast<MassDefinition>(found - mass_definition_names.begin());
  }
  const auto& columns = record.get<Record>("columns");
  for (const auto& [name, item] : columns.entries()) {
    if (const auto* integers = std::get_if<Array<std::int64_t>>(&item)) {
      catalog.set(name, integers->items);
    } else {
      catalog.set(name, columns.get<Array<double>>(name).items);
    }
  }
  return catalog;
}

Record Catalog::brief() const {
  const double undefined = std::nan("");
  Record record;
  record.set("size", static_cast<std::int64_t>(size_));
  box ? record.set("box", sides_of(*box)) : record.set("box", undefined);
  if (mass_definition) record.set("mass_definition", spelling_of(*mass_definition));
  return record.set("redshift", redshift.value_or(undefined)).set("columns", names_of(columns_));
}

std::string Catalog::text() const {
  std::string text = fmt::format("catalogue of {} objects\n", size_);
  text += box ? fmt::format("box        {} Mpc/h, periodic\n", fmt::join(box->sides, " x "))
              : "box        none (open geometry)\n";
  text += redshift ? fmt::format("redshift   {}\n", *redshift) : "redshift   unknown\n";
  text += cosmology ? fmt::format("cosmology  {}\n", cosmology->text()) : "cosmology  unknown\n";
  if (mass_definition) text += fmt::format("halo mass  {}\n", spelling_of(*mass_definition));
  std::size_t width = 14;
  for (const Column& column : columns_) width = std::max(width, column.name.size());
  for (const Column& column : columns_) {
    const std::string range = std::visit([](const auto& items) { return range_of(items); }, column.items);
    text += fmt::format("  {:<{}} {:<8} {}\n", column.name, width, column_unit(column.name), range);
  }
  return text;
}

}  // namespace cosmoloom
