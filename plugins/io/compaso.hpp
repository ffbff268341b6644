#pragma once

#include <optional>
#include <string>

#include "asdf_file.hpp"
#include "file_set.hpp"

// AbacusSummit's halos (Hadzhiyska et al. 2022) and their cleaning (Bose et al. 2022).

namespace cosmoloom::io {

/// Adds `radius`, which is r98, the `concentration` of the NFW profile with that r98 and r25, and r25 itself.
void add_compaso_sizes(ArrayFile& file, ReadRows r98, ReadRows r25, ReadRows r98_over_r25);

/// A file of that many rows, with the box, redshift and cosmology of an Abacus header.
std::unique_ptr<ArrayFile> abacus_catalog(const AsdfFile& asdf, std::size_t rows);

/// The cleaning of a slab of halos, if it is to be applied. Otherwise there may be a `warning`.
std::optional<AsdfFile> open_cleaning(const AsdfFile& halos, const AbacusFiles& files, SetReading& set,
                                      std::vector<std::string>& warnings);

/// Adds "x", "y" and "z" as seen from the observer, and opens the geometry.
void add_light_cone_positions(ArrayFile& file, const AsdfFile& asdf, const FileArray& positions);

/// The ids of a light cone, which meets some objects again in other copies of the box. Each repeat is 2^48
/// higher.
ReadRows distinct_ids(const FileArray& ids);

OpenedCatalog open_compaso_particles(const AsdfFile& asdf, SetReading& set);
OpenedCatalog open_light_cone_particles(const AsdfFile& asdf, SetReading& set);

}  // namespace cosmoloom::io
