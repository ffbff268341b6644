#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "binary_file.hpp"

namespace cosmoloom::io {

/// An ASDF file as Abacus writes it: numbers under "header", and arrays under "data" whose blocks are plain
/// or compressed by Blosc.
class AsdfFile {
 public:
  static bool recognises(const std::string& path);

  /// Reads the YAML and the headers of the blocks, and refuses a file that lacks any of what they promise.
  explicit AsdfFile(const std::string& path);

  const std::string& path() const { return bytes_->path(); }

  /// An entry of the header: one number or a list. Empty if there is none.
  std::vector<double> numbers(const std::string& name) const;
  std::optional<double> number(const std::string& name) const;
  /// Throws `BadInput` unless it is there and above 0.
  double positive(const std::string& name) const;

  std::vector<std::string> array_names() const;
  bool has(const std::string& name) const { return arrays_.contains(name); }
  // These throw `BadInput` if it is not there, or has another shape.
  FileArray array(const std::string& name) const;
  FileArray array(const std::string& name, std::size_t rows, std::size_t width = 1) const;

 private:
  struct Block {
    std::string compression;
    std::uint64_t start, stored_bytes, bytes;
    std::string checksum;  ///< MD5; all zeros if there is none
  };
  struct Entry {
    std::size_t block;
    ArrayLayout layout;
  };

  void read_tree(const std::string& yaml);
  void find_blocks(std::uint64_t from);

  std::shared_ptr<Bytes> bytes_;
  std::map<std::string, std::vector<double>> header_;
  std::map<std::string, Entry> arrays_;
  std::vector<Block> blocks_;
};

}  // namespace cosmoloom::io
