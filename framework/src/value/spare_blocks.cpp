#include "value/spare_blocks.hpp"

#include <algorithm>
#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace cosmoloom::detail {

SpareBlocks& SpareBlocks::of_process() {
  // Never destroyed, since a static object's buffer may be given back after it would be.
  static union Lasting {
    Lasting() : blocks() {}
    ~Lasting() {}  // NOLINT(modernize-use-equals-default)
    SpareBlocks blocks;
  } lasting;
  return lasting.blocks;
}

void* SpareBlocks::take(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  const auto newest = std::ranges::find(spares_.rbegin(), spares_.rend(), bytes, &Spare::bytes);
  if (newest == spares_.rend()) {
    shrink_to(bytes_ - std::min(bytes_, bytes));
    return nullptr;
  }
  void* const memory = newest->memory;
  spares_.erase(std::prev(newest.base()));
  bytes_ -= bytes;
  return memory;
}

void SpareBlocks::keep(void* memory, std::size_t bytes) {
  constexpr std::size_t most_bytes = std::size_t{512} << 20;
  if (bytes > most_bytes / 4) return std::free(memory);
  const std::lock_guard lock(mutex_);
  shrink_to(most_bytes - bytes);
  spares_.push_back({memory, bytes});
  bytes_ += bytes;
}

void SpareBlocks::clear() {
  const std::lock_guard lock(mutex_);
  shrink_to(0);
}

void SpareBlocks::shrink_to(std::size_t bytes) {
  auto kept = spares_.begin();
  for (; bytes_ > bytes; ++kept) {
    std::free(kept->memory);
    bytes_ -= kept->bytes;
    freed_ += kept->bytes;
  }
  spares_.erase(spares_.begin(), kept);
#ifdef __GLIBC__
  // The small results that a run keeps split the freed blocks into holes that no later block fits, and glibc
  // returns the pages of those only when it is asked to.
  constexpr std::size_t freed_between_trims = std::size_t{512} << 20;
  if (freed_ < freed_between_trims) return;
  freed_ = 0;
  malloc_trim(0);
#endif
}

}  // namespace cosmoloom::detail
