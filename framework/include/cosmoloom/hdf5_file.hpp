#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/record.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace cosmoloom {

/// An array of numbers in an HDF5 file: a dataset, or one member of a compound dataset.
struct Hdf5Array {
  std::string dataset;  ///< Such as "Group/GroupPos"
  std::string member;   ///< Empty unless the dataset is compound
  std::size_t rows = 0;
  std::size_t width = 1;             ///< Numbers in each row
  bool whole = false;                ///< Whether they are integers
  std::vector<std::size_t> shape{};  ///< Of the dataset

  std::string name() const { return member.empty() ? dataset : dataset + "/" + member; }
};

/// An HDF5 file of any layout, open for reading. Use it instead of the HDF5 library, which may not be called
/// from two threads. Every failure is a `BadInput` that names the file.
class Hdf5File {
 public:
  /// Whether the file has HDF5's signature.
  static bool recognises(const std::string& path);

  explicit Hdf5File(std::string path);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  /// The names of the groups and datasets in a group.
  std::vector<std::string> members(const std::string& group = "/") const;
  /// The numbers and texts attached to a group or a dataset.
  Record attributes(const std::string& object = "/") const;
  /// A group with all that is below it.
  Record record(const std::string& group = "/") const;

  /// Every array below a group, without reading any.
  std::vector<Hdf5Array> arrays(const std::string& group = "/") const;
  /// One number from each row.
  Buffer<double> reals(const Hdf5Array& array, std::size_t component = 0) const;
  Buffer<std::int64_t> integers(const Hdf5Array& array, std::size_t component = 0) const;
  /// All numbers of the rows [begin, end), row after row.
  Buffer<double> real_rows(const Hdf5Array& array, std::size_t begin, std::size_t end) const;
  Buffer<std::int64_t> integer_rows(const Hdf5Array& array, std::size_t begin, std::size_t end) const;

 private:
  std::string path_;
  std::int64_t id_;
};

}  // namespace cosmoloom
