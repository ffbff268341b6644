#pragma once

#include <cosmoloom/catalog.hpp>

#include <cmath>
#include <span>
#include <string_view>

namespace cosmoloom::models {

/// Columns of halos or particles, whose faults are reported by row and id.
struct CheckedColumns {
  const Catalog& catalog;
  std::string_view object;

  [[noreturn]] void refuse(std::size_t row, std::string_view name, double value,
                           std::string_view rule) const {
    throw BadInput("the {} with id {} (row {}) has {} = {}, but it must be {}", object, catalog.ids()[row],
                   row + 1, name, value, rule);
  }

  std::span<const double> finite(std::string_view name) const {
    if (!catalog.has(name)) throw BadInput("the {}s have no column \"{}\"", object, name);
    const auto values = catalog.reals(name);
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!std::isfinite(values[row])) refuse(row, name, values[row], "finite");
    }
    return values;
  }
};

}  // namespace cosmoloom::models
