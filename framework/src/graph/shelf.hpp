#pragma once

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/value.hpp>

#include <memory>
#include <mutex>
#include <vector>

#include "graph/key.hpp"

namespace cosmoloom {

/// The recent results of one node, or of one thing that a node prepares. It always holds the newest, and
/// older ones within a count and a size; so one node's stream of results never pushes out another's.
class Shelf {
 public:
  /// The value under `key`. If threads ask for a missing one together, one makes it and the others wait.
  detail::Value get(Key key, FunctionRef<detail::Value()> make);

 private:
  struct Entry {
    Key key;
    std::mutex making;
    detail::Value value;
    std::size_t bytes = 0;  // Guarded by the shelf's mutex
  };

  std::mutex mutex_;
  std::vector<std::shared_ptr<Entry>> entries_;  // The newest first
};

}  // namespace cosmoloom
