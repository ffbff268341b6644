#pragma once

#include <cstddef>
#include <mutex>
#include <vector>

namespace cosmoloom::detail {

/// Large blocks of memory that buffers have given back. Each evaluation of a model asks for much the same
/// blocks as the one before, and fresh pages cost as much as the work that fills them.
class SpareBlocks {
 public:
  static SpareBlocks& of_process();

  /// A block of this size, or null. In that case as much as that is freed, so that keeping blocks does not
  /// raise the peak.
  void* take(std::size_t bytes);
  /// Takes over a block that `std::free` can release.
  void keep(void* memory, std::size_t bytes);
  void clear();

 private:
  struct Spare {
    void* memory;
    std::size_t bytes;
  };

  /// Frees the oldest blocks until no more than `bytes` are left.
  void shrink_to(std::size_t bytes);

  std::mutex mutex_;
  std::vector<Spare> spares_;  // Oldest first
  std::size_t bytes_ = 0, freed_ = 0;
};

}  // namespace cosmoloom::detail
