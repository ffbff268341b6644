#include "graph/shelf.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>

#include "graph/outcome.hpp"

namespace cosmoloom {

detail::Value Shelf::get(Key key, FunctionRef<detail::Value()> make) {
  constexpr std::size_t most_bytes = std::size_t{256} << 20;

  std::shared_ptr<Entry> entry;
  {
    const std::lock_guard lock(mutex_);
    auto found = std::ranges::find(entries_, key, [](const auto& e) { return e->key; });
    if (found == entries_.end()) {
      found = entries_.insert(entries_.end(), std::make_shared<Entry>());
      (*found)->key = key;
    }
    std::rotate(entries_.begin(), found, found + 1);
    entry = entries_.front();
  }

  // Waiting cannot deadlock: `make` needs only what lies upstream, and `parallel_for` keeps its thread from
  // taking up other work meanwhile.
  const std::lock_guard making(entry->making);
  if (entry->value) return entry->value;
  std::vector<std::shared_ptr<Entry>> dropped;  // Freed once the shelf is unlocked
  const auto trim = [&] {
    // Each thread may be at one point and come back to the one before, as after a rejected step.
    const std::size_t most_entries = 2 * static_cast<std::size_t>(thread_count()) + 2;
    const std::lock_guard lock(mutex_);
    entry->bytes = bytes_of(entry->value);
    std::size_t kept = 1, bytes = entries_[0]->bytes;
    while (kept < std::min(entries_.size(), most_entries) && (bytes += entries_[kept]->bytes) <= most_bytes)
      ++kept;
    dropped.assign(entries_.begin() + static_cast<std::ptrdiff_t>(kept), entries_.end());
    entries_.resize(kept);
  };
  try {
    entry->value = make();
  } catch (...) {
    trim();
    throw;
  }
  trim();
  return entry->value;
}

}  // namespace cosmoloom
