#pragma once

#include <cosmoloom/function_ref.hpp>

namespace cosmoloom {

/// The CPUs that this process may use, or `OMP_NUM_THREADS` if that is fewer.
int default_thread_count();

/// Runs `work` with a pool of exactly `threads` threads, the caller's among them.
void with_threads(int threads, FunctionRef<void()> work);

}  // namespace cosmoloom
