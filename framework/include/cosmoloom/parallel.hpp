#pragma once

#include <cosmoloom/function_ref.hpp>

#include <algorithm>
#include <cstddef>

namespace cosmoloom {

/// Threads in the pool. Use it to size scratch space, never to decide how a sum is split.
int thread_count();

/// Calls `task(i)` for each i in [0, count) on the one pool; calls may nest. Of the tasks that throw, the one
/// with the lowest index has its exception rethrown, whatever the number of threads.
void parallel_for(std::size_t count, FunctionRef<void(std::size_t)> task);

/// A run of consecutive items, and its place among the others.
struct Block {
  std::size_t index, begin, end;
};

constexpr std::size_t block_count(std::size_t items, std::size_t block_size) {
  return (items + block_size - 1) / block_size;
}

/// Cuts [0, items) into blocks that do not depend on the thread count. A sum kept per block and added up in
/// block order is therefore the same on any machine.
inline void parallel_blocks(std::size_t items, std::size_t block_size, FunctionRef<void(Block)> task) {
  parallel_for(block_count(items, block_size), [&](std::size_t index) {
    task({index, index * block_size, std::min(items, (index + 1) * block_size)});
  });
}

}  // namespace cosmoloom
