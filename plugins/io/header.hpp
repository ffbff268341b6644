#pragma once

#include <cosmoloom/catalog.hpp>

#include <optional>
#include <string>

// A header is a catalogue with no columns: a box, a redshift and a cosmology, as far as they are known.

namespace cosmoloom::io {

/// Allows for a header in single precision.
bool agree(double a, double b);

/// What a file says, with the user's word where it says nothing. Refuses a contradiction.
Catalog joint_header(const std::string& path, Catalog header, const Catalog& given);

/// The definition that a file of Cosmoloom's own spells so; none for an empty `name`.
std::optional<MassDefinition> stored_mass_definition(const std::string& path, const std::string& name);

/// The cosmology of a simulation's header; empty if that has none.
std::optional<Cosmology> simulation_cosmology(double Omega_m, double Omega_Lambda, double h);

}  // namespace cosmoloom::io
