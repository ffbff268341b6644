#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/error.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cosmoloom {

/// An array with any number of dimensions; the last index runs fastest.
template <class T>
struct Array {
  std::vector<std::size_t> shape;
  Shared<T> items;
};

/// The neutral form of a value: a tree of named numbers, texts and arrays, in the order they were set. It is
/// what goes into HDF5 files and the disk cache, and what `--json` prints. A name must not hold a "/".
class Record {
 public:
  using Item = std::variant<std::int64_t, double, std::string, std::vector<std::string>, Array<std::int64_t>,
                            Array<double>, Array<float>, Record>;
  struct Entry;

  Record();
  Record(const Record&);
  Record(Record&&) noexcept;
  Record& operator=(const Record&);
  Record& operator=(Record&&) noexcept;
  ~Record();

  /// Adds an entry, or replaces the one of that name.
  Record& set(std::string_view name, Item item);
  /// Sets a one-dimensional array.
  Record& set(std::string_view name, std::vector<double> numbers);

  const std::vector<Entry>& entries() const { return entries_; }

  /// Null if there is no such entry, or it is not a `T`.
  template <class T>
  const T* find(std::string_view name) const {
    return std::get_if<T>(find_item(name));
  }
  template <class T>
  const T& get(std::string_view name) const {
    if (const T* item = find<T>(name)) return *item;
    throw BadInput("the entry \"{}\" is missing or of the wrong type", name);
  }
  /// A copy of the items of an `Array<double>`.
  std::vector<double> numbers(std::string_view name) const;

  /// Memory that the arrays take.
  std::size_t bytes() const;

 private:
  const Item* find_item(std::string_view name) const;

  std::vector<Entry> entries_;
};

struct Record::Entry {
  std::string name;
  Item item;
};

}  // namespace cosmoloom
