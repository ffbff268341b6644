#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "array_file.hpp"

namespace cosmoloom::io {

/// The number at `offset` in `bytes`, which must be long enough.
template <class T>
T number_at(std::string_view bytes, std::size_t offset, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> stored;
  std::memcpy(stored.data(), bytes.data() + offset, sizeof(T));
  if (order != std::endian::native) std::ranges::reverse(stored);
  return std::bit_cast<T>(stored);
}

/// Bytes that can be read at any place: a file's, or a compressed block's. It keeps what it read last, since
/// the columns of a table ask for the same rows one after another.
class Bytes {
 public:
  using Fill = std::function<void(std::uint64_t offset, std::span<char> into)>;

  Bytes(std::string path, std::uint64_t size, Fill fill)
      : path_(std::move(path)), size_(size), fill_(std::move(fill)) {}
  static std::shared_ptr<Bytes> of_file(const std::string& path);

  const std::string& path() const { return path_; }
  std::uint64_t size() const { return size_; }

  /// Throws `BadInput`, naming `what`, unless `count` items of `item_bytes` from `offset` on are all there.
  void require(std::uint64_t offset, std::uint64_t count, std::uint64_t item_bytes,
               std::string_view what) const;
  /// Valid until the next call.
  std::string_view view(std::uint64_t offset, std::uint64_t count, std::string_view what);

 private:
  std::string path_;
  std::uint64_t size_;
  Fill fill_;
  std::uint64_t last_offset_ = 0;
  std::string last_;
};

/// The first `count` bytes of a file, or all that it has.
std::string first_bytes(const std::string& path, std::size_t count);

struct NumberType {
  char kind = 'f';  ///< As NumPy has it: 'f', 'i' or 'u'
  std::size_t bytes = 4;
  std::endian order = std::endian::little;

  bool is_known() const;
};

/// Where an array lies among bytes.
struct ArrayLayout {
  std::uint64_t start = 0;  ///< Of the first row
  NumberType type{};
  std::size_t rows = 0, width = 1;
  std::size_t row_bytes = 0;  ///< If rows hold other things too
  std::size_t in_row = 0;     ///< Bytes before it in each row
};

/// Throws `BadInput`, naming `what`, unless the whole array is there.
FileArray stored_array(std::shared_ptr<Bytes> bytes, ArrayLayout layout, const std::string& what);

/// What Fortran writes between two copies of its length.
struct FortranRecord {
  std::uint64_t start = 0, size = 0;

  std::uint64_t next() const { return start + size + 4; }
};

/// The record whose first length is at `offset`. Throws `BadInput`, naming `what`, if it is not whole.
FortranRecord record_at(Bytes& bytes, std::uint64_t offset, std::endian order, std::string_view what);

}  // namespace cosmoloom::io
