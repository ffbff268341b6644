#pragma once

#include <optional>
#include <string>
#include <vector>

#include "array_file.hpp"

// What the binary and the HDF5 files of Gadget have in common.

namespace cosmoloom::io {

/// In the file's own units.
struct GadgetHeader {
  double box = 0, redshift = 0, Omega_m = 0, Omega_Lambda = 0, h = 0;
  std::size_t files = 1;
  std::vector<std::size_t> counts{}, totals{};  ///< Of each type of particle, in this file and in all
  std::vector<double> masses{};                 ///< Of each type; 0 where each particle has its own
  std::optional<double> Omega_b{};
  std::optional<double> length_unit{};  ///< Mpc/h
  double mass_unit = 1e10;              ///< Msun/h
  double velocity_unit = 1;             ///< km/s

  std::string mass_unit_text() const { return fmt::format("{} Msun/h", mass_unit); }
};

/// Gives `file` its box, redshift, cosmology and number of parts. Returns the unit of its lengths.
std::string describe_gadget_file(CatalogFile& file, const std::string& path, const GadgetHeader& header,
                                 const SetReading& set);

/// The particles of one type in one file.
struct GadgetParticles {
  FileArray positions, velocities, ids;
  FileArray masses{};  ///< Only if the header gives the type no mass
};

/// A snapshot's file. `particles_of` is called for the types that are wanted and there.
OpenedCatalog gadget_snapshot(const std::string& path, const GadgetHeader& header, SetReading& set,
                              FunctionRef<GadgetParticles(std::size_t type)> particles_of);

}  // namespace cosmoloom::io
