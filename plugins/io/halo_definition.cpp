#include "halo_definition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "array_file.hpp"
#include "halo_names.hpp"
#include "models/halos/nfw.hpp"
#include "models/halos/structure.hpp"
#include "names.hpp"

namespace cosmoloom::io {

using models::name_of;

namespace {

bool is_positive_in_every_halo(std::span<const double> sizes, const Catalog& halos) {
  return std::ranges::equal(sizes, halos.reals("mass"), [](double size, double mass) {
    return std::isfinite(size) && (size > 0 || (size == 0 && mass == 0));
  });
}

}  // namespace

/// Changes to which of a file's columns are read as the mass, the radius and the concentration.
class HaloDefinition::Choice {
 public:
  Choice(const CatalogFile& file, const CatalogRequest& request, std::vector<MappedColumn>& mapped)
      : file_(file), request_(request), mapped_(mapped) {}

  bool has(std::string_view quantity) const { return find(quantity) != mapped_.end(); }
  /// Whether the user said where it is, or to leave it out.
  bool is_chosen(std::string_view quantity) const {
    return std::ranges::count(request_.columns.choices, quantity, &ColumnChoices::Choice::name) > 0;
  }
  const std::string& source(std::string_view quantity) const {
    return file_.columns[find(quantity)->request.column].name;
  }

  /// By its name, or for a column with the standard name by the file's header.
  std::optional<MassDefinition> definition_of(std::string_view quantity) const {
    if (!has(quantity)) return {};
    return source(quantity) == quantity ? file_.header.mass_definition
                                        : definition_in_name(source(quantity), quantity);
  }

  /// The first column beside the positions that holds this quantity, of this definition or else of any.
  std::optional<std::size_t> offered(std::string_view quantity, std::optional<MassDefinition> wanted) const {
    for (std::size_t i = 0; i < file_.columns.size() && file_.naming != Naming::unknown; ++i) {
      const FileColumn& column = file_.columns[i];
      const auto implied = definition_in_name(column.name, quantity);
      const bool usable = column.group == file_.columns[mapped_[0].request.column].group &&
                          !column.holds_text && !name_key(column.name).starts_with("log");
      if (usable && implied && wanted.value_or(*implied) == *implied) return i;
    }
    return {};
  }

  /// A table's column that gives way stays, under its own name.
  void take(std::string_view quantity, std::size_t column) {
    if (const auto old = find(quantity); old != mapped_.end()) {
      std::string name = source(quantity);
      while (has(name)) name += "_2";
      *old = {name, {old->request.column, CellType::any}};
      if (file_.naming == Naming::standard || request_.other_columns == false) mapped_.erase(old);
    }
    mapped_.push_back({std::string(quantity), {column, CellType::real}, true});
  }

  /// The column under its name in the catalogue, if it is read.
  std::optional<FileColumn> as_read(std::size_t column) const {
    for (const MappedColumn& read : mapped_) {
      if (read.request.column == column) return FileColumn{read.name, "", file_.columns[column].unit};
    }
    return {};
  }

 private:
  std::vector<MappedColumn>::iterator find(std::string_view name) const {
    return std::ranges::find(mapped_, name, &MappedColumn::name);
  }

  const CatalogFile& file_;
  const CatalogRequest& request_;
  std::vector<MappedColumn>& mapped_;
};

HaloDefinition::HaloDefinition(const std::string& path, const CatalogFile& file,
                               const CatalogRequest& request, std::vector<MappedColumn>& mapped)
    : path_(path) {
  Choice choice(file, request, mapped);
  choose_mass(choice, file, request.set.given.mass_definition);
  if (!choice.has("mass")) return;

  extent_ = choice.is_chosen("radius") && choice.has("radius") ? choice.definition_of("radius") : definition;
  if (!extent_) return;
  const auto is_settled = [&](std::string_view quantity) {
    return choice.is_chosen(quantity) ||
           (choice.has(quantity) && choice.definition_of(quantity).value_or(*extent_) == *extent_);
  };
  if (const auto column = choice.offered("radius", extent_); column && !is_settled("radius")) {
    const bool unit_known =
        std::ranges::count(request.units.choices, "radius", &UnitChoices::Choice::column) > 0 ||
        (file.columns[*column].extra && file.columns[*column].unit != unit_not_stored);
    if (unit_known) choice.take("radius", *column);
    if (!unit_known) table_radius_ = choice.as_read(*column);
  }
  auto column = choice.offered("concentration", extent_);
  if (!column && !choice.has("concentration")) column = choice.offered("concentration", {});
  if (column && !is_settled("concentration")) table_concentration_ = choice.as_read(*column);
  radius_ = choice.definition_of("radius");
  concentration_ = choice.definition_of("concentration");
}

void HaloDefinition::choose_mass(Choice& choice, const CatalogFile& file,
                                 std::optional<MassDefinition> wanted) {
  const bool unsuited =
      wanted ? choice.definition_of("mass") != wanted : !choice.has("mass") && file.naming == Naming::usual;
  if (const auto column = choice.offered("mass", wanted); column && unsuited && !choice.is_chosen("mass"))
    choice.take("mass", *column);
  const auto implied = choice.has("mass") ? choice.definition_of("mass") : file.header.mass_definition;
  definition = wanted ? wanted : implied;
  if (!choice.has("mass")) return;

  const std::string& source = choice.source("mass");
  if (implied && implied != definition) {
    const std::string clash =
        fmt::format(R"({}: "mass_definition" is "{}", but column "{}" holds "{}" masses)", path_,
                    name_of(*definition), source, name_of(*implied));
    if (!choice.is_chosen("mass")) {
      throw BadInput(R"({0} and the file has no "{1}" mass. Set it to "{2}"; or if they really are "{1}", )"
                     R"(add "columns": {{"mass": "{3}"}})",
                     clash, name_of(*definition), name_of(*implied), source);
    }
    warnings_.push_back(clash + "; they are relabelled, not converted");
    relabelled_ = implied;
  }
  // A plain "mass" beside "rvir" or "cvir" is the virial one, but "M200" is not.
  if (definition || source.find_first_of("0123456789") != std::string::npos) return;
  for (const std::string_view quantity : {"radius", "concentration"}) {
    const auto column = choice.offered(quantity, {});
    if (!column || file.naming != Naming::usual || (choice.has(quantity) && !choice.definition_of(quantity)))
      continue;
    const std::string& name = choice.has(quantity) ? choice.source(quantity) : file.columns[*column].name;
    definition = choice.has(quantity) ? choice.definition_of(quantity) : definition_in_name(name, quantity);
    notes_.push_back(
        fmt::format(R"({}: taking the masses as "{}", like column "{}"; "mass_definition" changes that)",
                    path_, name_of(*definition), name));
    return;
  }
}

void HaloDefinition::finish(LoadedCatalog& loaded) const {
  loaded.notes.insert(loaded.notes.end(), notes_.begin(), notes_.end());
  loaded.warnings.insert(loaded.warnings.end(), warnings_.begin(), warnings_.end());
  if (!extent_ || loaded.catalog.size() == 0) return;
  const Catalog& halos = loaded.catalog;
  std::optional<MassDefinition> concentration = concentration_;
  if (table_concentration_ && halos.has(table_concentration_->name) && take_table_concentration(loaded))
    concentration = definition_in_name(table_concentration_->name, "concentration");
  // A unit is guessed only where the guess can be checked, or a concentration needs its radius.
  if (table_radius_ && !halos.has("radius") && halos.has(table_radius_->name) &&
      (!table_radius_->unit.empty() || (halos.cosmology && halos.redshift) || halos.has("concentration"))) {
    take_table_radius(loaded);
  }
  convert_sizes(loaded, concentration);
}

bool HaloDefinition::take_table_concentration(LoadedCatalog& loaded) const {
  const std::string& name = table_concentration_->name;
  const Shared<double> values = as_reals(loaded.catalog.column(name).items);
  const bool usable = is_positive_in_every_halo(values, loaded.catalog);
  if (usable) loaded.catalog.set("concentration", values);
  loaded.notes.push_back(
      usable ? fmt::format(R"({}: taking column "{}" as concentration)", path_, name)
             : fmt::format(
                   R"({}: column "{}" is not taken as concentration, since not all its values are positive)",
                   path_, name));
  return usable;
}

void HaloDefinition::take_table_radius(LoadedCatalog& loaded) const {
  Catalog& halos = loaded.catalog;
  const Shared<double> radii = as_reals(halos.column(table_radius_->name).items);
  const auto masses = halos.reals("mass");
  // Any usual cosmology tells kpc/h from Mpc/h; only the catalogue's own can check more than that.
  const Cosmology cosmology = halos.cosmology.value_or(Cosmology{.Omega_m = 0.3});
  const double overdensity = models::mean_overdensity(*extent_, cosmology, halos.redshift.value_or(0));
  const std::size_t heaviest = std::ranges::max_element(masses) - masses.begin();
  const double ratio = radii[heaviest] / models::halo_radius(masses[heaviest], overdensity, cosmology);

  std::string unit = !table_radius_->unit.empty() ? table_radius_->unit : ratio > 30 ? "kpc/h" : "Mpc/h";
  double scale = 0;
  try {
    const Unit parsed = parse_unit(unit, "radius");
    if (!parsed.logarithmic) scale = parsed.scale(halos);
  } catch (const BadInput&) {
    scale = 0;  // Nobody asked for this column, so it may not stop the reading
  }
  const double excess = ratio * scale, tolerance = halos.cosmology && halos.redshift ? 1.1 : 3;
  if (!is_positive_in_every_halo(radii, halos) || !(excess > 1 / 3.0 && excess < 3)) {
    loaded.notes.push_back(fmt::format(
        R"({}: column "{}" is not taken as radius, since its values or its unit do not fit the masses; "columns" and "units" can choose it)",
        path_, table_radius_->name));
    return;
  }
  halos.set("radius", column_of(radii.size(), [&](std::size_t i) { return radii[i] * scale; }));
  loaded.notes.push_back(fmt::format(
      R"({}: taking column "{}" as radius, in {})", path_, table_radius_->name,
      table_radius_->unit.empty() ? fmt::format("comoving {} as its values suggest", unit) : unit));
  if (excess < tolerance && excess > 1 / tolerance) return;
  loaded.warnings.push_back(fmt::format(
      R"({}: the heaviest halo's "{}" is {:.2f} times the radius that its "{}" mass implies; if it is physical or lacks h, say so, as in "units": {{"radius": "physical kpc/h"}})",
      path_, table_radius_->name, excess, name_of(*extent_)));
}

void HaloDefinition::convert_sizes(LoadedCatalog& loaded, std::optional<MassDefinition> concentration) const {
  Catalog& halos = loaded.catalog;
  const auto differs = [&](std::optional<MassDefinition> own) {
    return own && own != extent_ && own != relabelled_;
  };
  if (!differs(radius_) && !differs(concentration)) return;
  const std::string mismatch = fmt::format(
      R"({}: its {} is that of "{}", not "{}")", path_, differs(radius_) ? "radius" : "concentration",
      name_of(differs(radius_) ? *radius_ : *concentration), name_of(*extent_));
  if (!halos.cosmology || !halos.redshift) {
    loaded.warnings.push_back(mismatch + R"(; it is converted only if "cosmology" and "redshift" are given)");
    return;
  }
  const auto overdensity = [&](MassDefinition of) {
    return models::mean_overdensity(of, *halos.cosmology, *halos.redshift);
  };
  const double wanted = overdensity(*extent_);
  const Catalog old = halos;
  if (differs(radius_)) {
    halos.set("radius", column_of(old.size(), [&, masses = old.reals("mass")](std::size_t i) {
                return models::halo_radius(masses[i], wanted, *old.cosmology);
              }));
  }
  if (differs(concentration)) {
    const auto given = old.reals("concentration");
    const bool has_scale_radius = radius_ == concentration;
    const auto from = has_scale_radius ? old.reals("radius") : given,
               to = has_scale_radius ? halos.reals("radius") : given;
    const double ratio = wanted / overdensity(*concentration);
    halos.set("concentration", column_of(old.size(), [&](std::size_t i) {
                if (has_scale_radius) return ratio_or_zero(given[i] * to[i], from[i]);
                return given[i] > 0 ? models::converted_concentration(given[i], ratio) : given[i];
              }));
  }
  loaded.notes.push_back(mismatch + "; it is converted, keeping the scale radius");
}

}  // namespace cosmoloom::io
