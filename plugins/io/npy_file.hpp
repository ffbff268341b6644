#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "binary_file.hpp"

namespace cosmoloom::io {

/// The header of a NumPy `.npy` file, of version 1, 2 or 3.
struct NpyFile {
  struct Member {
    std::string name;  ///< Empty in a plain array
    NumberType type;   ///< Not known if it is a text or a date
    std::size_t width = 1, in_row = 0;
  };

  std::shared_ptr<Bytes> bytes;
  std::uint64_t start = 0;  ///< Of the data, which are all there
  std::vector<std::size_t> shape{};
  bool fortran_order = false, structured = false;
  std::vector<Member> members{};
  std::size_t item_bytes = 0;

  /// Empty for a file of another format.
  static std::optional<NpyFile> open(const std::string& path);
  /// Such as "(3, 4)".
  std::string shape_text() const;
};

/// All that comes before the data. `type` is as NumPy writes it, such as "'<f4'".
std::string npy_header(std::string_view type, std::string_view shape);

/// NumPy's mark for this machine's byte order.
inline constexpr char npy_order = std::endian::native == std::endian::little ? '<' : '>';

}  // namespace cosmoloom::io
