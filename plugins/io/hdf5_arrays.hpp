#pragma once

#include <cosmoloom/hdf5_file.hpp>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "array_file.hpp"

namespace cosmoloom::io {

/// An HDF5 file whose arrays are read on demand. They keep it open.
class Hdf5Arrays {
 public:
  explicit Hdf5Arrays(std::string path);

  const std::string& path() const { return path_; }
  const Hdf5File& file() const { return *file_; }
  const std::vector<Hdf5Array>& all() const { return arrays_; }

  /// Whether the root has a group or a dataset of that name.
  bool has_member(std::string_view name) const;
  /// The attributes of such a group; none if it is not there.
  Record attributes(const std::string& member) const;

  /// Null if there is none of that full name.
  const Hdf5Array* find(std::string_view name) const;
  FileArray open(const Hdf5Array& array) const;
  /// Throws `BadInput` unless it is there with this shape.
  FileArray open(std::string_view name, std::size_t rows, std::size_t width = 1) const;

 private:
  std::string path_;
  std::shared_ptr<const Hdf5File> file_;
  std::vector<std::string> members_;
  std::vector<Hdf5Array> arrays_;
};

// The readers of particular layouts. Each returns null for a file that is not of its own.
OpenedCatalog open_abacus_hod(const Hdf5Arrays& arrays, SetReading& set);
OpenedCatalog open_gadget_hdf5(const Hdf5Arrays& arrays, SetReading& set);

}  // namespace cosmoloom::io
