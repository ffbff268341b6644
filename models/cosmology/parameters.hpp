#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/cosmology.hpp>
#include <cosmoloom/error.hpp>

#include <optional>
#include <string_view>

// Each of these gives what `user`, a calculation, cannot do without, or throws `BadInput` naming both.

namespace cosmoloom::models {

inline double needed(const std::optional<double>& parameter, std::string_view name, std::string_view user) {
  if (parameter) return *parameter;
  throw BadInput("{} needs \"{}\", which the cosmology does not give", user, name);
}

inline double needed_redshift(const Catalog& catalog, std::string_view user) {
  if (catalog.redshift) return *catalog.redshift;
  throw BadInput("{} needs the catalogue's redshift, which is unknown; set \"redshift\" where it is read",
                 user);
}

inline const Cosmology& needed_cosmology(const Catalog& catalog, std::string_view user) {
  if (catalog.cosmology) return *catalog.cosmology;
  throw BadInput("{} needs the catalogue's cosmology, which is unknown; set \"cosmology\" where it is read",
                 user);
}

/// K. The measured value (Fixsen 2009), unless the cosmology has its own.
inline double cmb_temperature(const Cosmology& cosmology) { return cosmology.T_cmb.value_or(2.7255); }

}  // namespace cosmoloom::models
