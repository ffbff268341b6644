#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/hdf5_file.hpp>
#include <cosmoloom/record.hpp>
#include <cosmoloom/table.hpp>

#include <optional>
#include <string>
#include <string_view>

// What the files that this plugin writes have in common. `type` is a value's `type_name`.

namespace cosmoloom::io {

/// In lower case, with its dot. Refuses any that is not among `known`, which are parted by spaces.
std::string extension_among(const std::string& path, std::string_view known);
inline constexpr std::string_view table_extensions = ".h5 .hdf5 .csv .tsv .txt .dat";

/// The separator of the text that a path's extension asks for; empty for HDF5. Refuses any other extension.
std::optional<char> separator_for(const std::string& path);
/// Only text that is separated by spaces has comment lines: readers of CSV do not expect them.
constexpr bool takes_comments(char separator) { return separator == ' '; }

/// `entries` after the name and the version of their format.
Record stamped(std::string_view type, const Record& entries);
/// Whether `entries` have that stamp. Refuses another type's stamp, and a version that is too new.
bool has_stamp(const std::string& path, const Record& entries, std::string_view type);

/// Whether Cosmoloom wrote the file.
bool is_own_hdf5(const Hdf5File& file);
/// The group that holds a value: the root of a file of its own, or the output `name` of a results file, which
/// may be left out if there is only one of that type. Empty for a file from elsewhere.
std::optional<std::string> stored_group(const std::string& path, const Hdf5File& file, std::string_view type,
                                        const std::optional<std::string>& name);

/// The value in such a group.
template <class T>
T read_stored(const std::string& path, const std::optional<std::string>& name) {
  const Hdf5File file(path);
  const auto group = stored_group(path, file, T::type_name, name);
  if (!group)
    throw BadInput("{} is neither a {} that Cosmoloom wrote nor the results of a run", path, T::type_name);
  const Record record = file.record(*group + "/");
  try {
    return T::from_record(record);
  } catch (const BadInput& error) {
    throw BadInput("{}: {}", path, error.what());
  }
}

/// The box, redshift and cosmology in such a group, as a catalogue with no columns.
Catalog stored_header(const Hdf5File& file, const std::string& group);

/// A line "# name = value" for each number, text and one-dimensional array of reals.
std::string as_comments(const Record& entries);
/// The entries of such comments.
Record comment_entries(const Table& table);
/// An entry that is a number of either kind.
std::optional<double> find_number(const Record& entries, std::string_view name);

/// Appends the shortest text that reads back as the same real, and never as an integer.
void append_real(std::string& text, double number);
/// In quotes, if it would not otherwise be one cell.
std::string as_cell(std::string_view text, char separator);

}  // namespace cosmoloom::io
