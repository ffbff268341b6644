#pragma once

#include <cosmoloom/catalog_reader.hpp>

#include <optional>
#include <span>

namespace cosmoloom::io {

/// A column that is read in batches. It holds integers until a batch brings reals, and nothing once one
/// brings no numbers.
class GrowingColumn {
 public:
  void append(const std::optional<ColumnItems>& items, std::size_t expected_rows);
  std::optional<ColumnItems> finish() &&;

 private:
  /// A buffer, for its huge pages, of which the first `used` items are set.
  template <class T>
  struct Items {
    Buffer<T> room;
    std::size_t used = 0;

    T* data() { return room.data(); }
    const T* data() const { return room.data(); }
    std::size_t size() const { return used; }
    template <class Added>
    void extend(const Added& added, std::size_t expected_rows);
  };

  Items<double> reals_;
  Items<std::int64_t> integers_;
  bool whole_ = true, numeric_ = true;
};

/// The first id that an earlier row has too.
std::optional<std::int64_t> first_repeat(std::span<const std::int64_t> ids);

}  // namespace cosmoloom::io
