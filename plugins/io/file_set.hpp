#pragma once

#include <optional>
#include <string>
#include <vector>

// Which files belong together, as their names tell.

namespace cosmoloom::io {

/// The file itself, or the first file of the set that a folder holds.
std::string main_file(const std::string& path);

/// The files that are there and differ from `path` only in the number of the part, in its order.
std::vector<std::string> parts_beside(const std::string& path);

/// All parts of the set that has `count` of them, or as many as there seem to be. Refuses a set with one
/// missing.
std::vector<std::string> whole_set(const std::string& path, std::optional<std::size_t> count);

/// The files that go with one slab of AbacusSummit's halos or particles; empty where there is none.
struct AbacusFiles {
  std::string halos, particle_ids, cleaned_halos, cleaned_particles;
  char subsample = 'A';
};
AbacusFiles abacus_files(const std::string& path);

/// Those that go with one of AbacusHOD's subsample files; empty where there is none.
struct AbacusHodFiles {
  std::string halos, particles, environment;
};
AbacusHodFiles abacus_hod_files(const std::string& path);

/// Every file that reading a catalogue from `path` may open.
std::vector<std::string> catalog_files(const std::string& path);

}  // namespace cosmoloom::io
