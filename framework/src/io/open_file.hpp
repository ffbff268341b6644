#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cosmoloom {

/// A file descriptor. Failures throw `std::system_error`, which `write_whole` turns into a message that names
/// the file that the user asked for.
class OpenFile {
 public:
  OpenFile(const std::string& path, int flags);
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile();

  std::uint64_t size() const;
  /// Fills `bytes` from `offset` on.
  void read(std::uint64_t offset, std::string& bytes) const;
  void write(std::string_view bytes);
  /// Fails if the disk has no room for this many bytes.
  void reserve(std::uint64_t bytes);
  void sync();

 private:
  int descriptor_;
};

}  // namespace cosmoloom
