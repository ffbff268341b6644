// The friends-of-friends groups of Quijote, as Gadget-3 writes them: a header of 24 bytes, then whole arrays.

#include "binary_file.hpp"

namespace cosmoloom::io {

OpenedCatalog open_quijote_groups(const std::string& path, SetReading& set) {
  const auto bytes = Bytes::of_file(path);
  const bool named = path.substr(path.rfind('/') + 1).starts_with("group_tab_") &&
                     path.find_first_not_of("0123456789", path.rfind('.') + 1) == std::string::npos;
  if (!named && bytes->size() <= 24) return nullptr;
  const std::string header(bytes->view(0, 24, "the header"));
  const std::size_t rows = number_at<std::uint32_t>(header, 0), total = number_at<std::uint32_t>(header, 4),
                    parts = number_at<std::uint32_t>(header, 20);
  // Runs with star formation have one more array.
  const bool fits = bytes->size() == 24 + 84 * rows || bytes->size() == 24 + 88 * rows;
  if (!fits || rows > total || parts == 0) {
    if (!named) return nullptr;
    throw BadInput(
        "{} is cut short or damaged: its header gives {} of {} groups, in one of {} files, which take {} "
        "bytes, and it has {}",
        path, rows, total, parts, 24 + 84 * rows, bytes->size());
  }
  const auto array = [&](std::size_t arrays_before, char kind, std::size_t width) {
    return stored_array(bytes, {24 + 4 * rows * arrays_before, {kind, 4}, rows, width}, "the groups");
  };
  auto file = std::make_unique<ArrayFile>(rows);
  file->parts = parts;
  file->rows_in_set = total;
  file->lacks_box = true;
  file->header.mass_definition = MassDefinition::fof;
  file->add_vector("", array(3, 'f', 3), 1, "kpc/h");
  if (set.given.redshift) {
    file->add_vector("v", array(6, 'f', 3), 1 + *set.given.redshift);
  } else {
    file->warnings.push_back(fmt::format(
        R"({} does not store its redshift, on which its velocities depend; without "redshift" they are left out)",
        path));
  }
  file->add("mass", array(2, 'f', 1).column(), "1e10 Msun/h");
  file->add("GroupLen", array(0, 'i', 1).column());
  return file;
}

}  // namespace cosmoloom::io
