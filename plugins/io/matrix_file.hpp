#pragma once

#include <string>
#include <vector>

namespace cosmoloom::io {

/// The numbers of a file that should hold a square matrix.
struct MatrixFile {
  std::vector<double> numbers;  ///< Row after row
  std::string note{};           ///< How they were read, unless they stood just so in the file

  /// The number of rows; 0 if the numbers make no square.
  std::size_t size() const;
};

/// Reads a `.npy` file or a text file: rows wrapped over any lines, rows that start with their index, or
/// lines of "i j value". Nine numbers can be either, and are such lines only if `expected_size` is 2.
MatrixFile read_matrix_file(const std::string& path, std::size_t expected_size);

}  // namespace cosmoloom::io
