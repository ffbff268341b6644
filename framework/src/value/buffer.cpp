#include <cosmoloom/buffer.hpp>

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <new>

namespace cosmoloom::detail {

void* allocate(std::size_t count, std::size_t item_bytes) {
  constexpr std::size_t cache_line = 64, huge_page = std::size_t{2} << 20;
  if (count > std::numeric_limits<std::size_t>::max() / 2 / item_bytes) throw std::bad_alloc();
  const std::size_t bytes = std::max(count * item_bytes, cache_line);
  const bool large = bytes >= 2 * huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void Release::operator()(void* memory) const { std::free(memory); }

}  // namespace cosmoloom::detail
