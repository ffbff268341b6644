#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/cosmology.hpp>
#include <cosmoloom/geometry.hpp>
#include <cosmoloom/record.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cosmoloom {

/// Three columns of equal length: positions or velocities.
using Vectors = std::array<std::span<const double>, 3>;

struct Column {
  std::string name;
  std::variant<Shared<double>, Shared<std::int64_t>> items;
};

/// What a halo's `mass` is: that within 200 times the mean density, 200 or 500 times the critical density or
/// the virial overdensity of Bryan & Norman (1998), or that of a friends-of-friends group.
enum class MassDefinition { m200m, m200c, m500c, vir, fof };

/// As pipelines and files spell them, in the same order.
inline constexpr std::array<std::string_view, 5> mass_definition_names{"200m", "200c", "500c", "vir", "fof"};

/// Objects as named columns, with the geometry, redshift and cosmology that they belong to. Copies share
/// their columns, so a node that changes one column copies the catalogue and sets that one.
///
/// `x y z` are comoving Mpc/h and lie in [0, side) where there is a box, `vx vy vz` are peculiar km/s and
/// `mass` is Msun/h. Every catalogue has the integer column `id`, whose values are distinct: random draws are
/// keyed by it.
class Catalog {
 public:
  static constexpr auto type_name = "catalog";

  std::optional<Box> box;  ///< Empty for open geometry
  std::optional<double> redshift;
  std::optional<Cosmology> cosmology;
  std::optional<MassDefinition> mass_definition;  ///< Of halos, or of the hosts of galaxies

  /// A catalogue with no columns yet, and the box, redshift, cosmology and mass definition of this one.
  Catalog without_columns() const;

  std::size_t size() const { return size_; }
  const std::vector<Column>& columns() const { return columns_; }
  bool has(std::string_view name) const;

  /// Adds a column, or replaces the one of that name. The first column sets the size.
  void set(std::string_view name, Shared<double> items);
  void set(std::string_view name, Shared<std::int64_t> items);

  // These throw `BadInput`, listing the columns that there are, if one is missing or of the other type.
  const Column& column(std::string_view name) const;
  std::span<const double> reals(std::string_view name) const;
  std::span<const std::int64_t> integers(std::string_view name) const;
  Vectors positions() const { return {reals("x"), reals("y"), reals("z")}; }
  Vectors velocities() const { return {reals("vx"), reals("vy"), reals("vz")}; }
  std::span<const std::int64_t> ids() const { return integers("id"); }

  /// The column `weight`; empty if there is none or all its values are equal.
  std::span<const double> unequal_weights() const;

  /// The given rows, in the given order.
  Catalog take(std::span<const std::size_t> rows) const;

  Record to_record() const;
  static Catalog from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const { return size_ * columns_.size() * sizeof(double); }

 private:
  void set(Column column, std::size_t size);

  std::size_t size_ = 0;
  std::vector<Column> columns_;
};

/// The unit of a column that has a standard name; otherwise empty.
std::string_view column_unit(std::string_view name);

}  // namespace cosmoloom
