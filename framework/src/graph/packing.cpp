#include "graph/packing.hpp"

#include <cstring>

namespace cosmoloom {
namespace {

class Packer {
 public:
  template <class T>
    requires std::is_arithmetic_v<T>
  void put(T number) {
    bytes.append(reinterpret_cast<const char*>(&number), sizeof(T));
  }
  void put(const std::string& text) {
    put(text.size());
    bytes += text;
  }
  template <class T>
  void put(const std::vector<T>& items) {
    put(items.size());
    for (const T& item : items) put(item);
  }
  template <class T>
  void put(const Array<T>& array) {
    put(array.shape);
    put(array.items.size());
    bytes.append(reinterpret_cast<const char*>(array.items.data()), array.items.size() * sizeof(T));
  }
  void put(const Record& record) { put(record.entries()); }
  void put(const Record::Entry& entry) {
    put(entry.name);
    put(static_cast<std::uint8_t>(entry.item.index()));
    std::visit([&](const auto& item) { put(item); }, entry.item);
  }

  std::string bytes;
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  template <class T>
    requires std::is_arithmetic_v<T>
  void get(T& number) {
    std::memcpy(&number, take(sizeof(T)).data(), sizeof(T));
  }
  void get(std::string& text) { text = take(count(1)); }
  template <class T>
  void get(std::vector<T>& items) {
    items.resize(count(sizeof(std::size_t)));
    for (T& item : items) get(item);
  }
  template <class T>
  void get(Array<T>& array) {
    get(array.shape);
    Buffer<T> items(count(sizeof(T)));
    std::memcpy(items.data(), take(items.size() * sizeof(T)).data(), items.size() * sizeof(T));
    array.items = std::move(items);
  }
  void get(Record& record) {
    for (std::size_t entries = count(1); entries > 0; --entries) {
      std::string name;
      std::uint8_t index = 0;
      get(name);
      get(index);
      record.set(name, item_of(index));
    }
  }

 private:
  template <std::size_t Index = 0>
  Record::Item item_of(std::size_t index) {
    if constexpr (Index == std::variant_size_v<Record::Item>) {
      throw BadInput("a packed record holds an unknown type");
    } else {
      if (index != Index) return item_of<Index + 1>(index);
      std::variant_alternative_t<Index, Record::Item> item{};
      get(item);
      return item;
    }
  }

  /// The number of items that follow, each of at least `least_bytes`.
  std::size_t count(std::size_t least_bytes) {
    std::size_t items = 0;
    get(items);
    if (items > rest_.size() / least_bytes) throw BadInput("a packed record is cut short");
    return items;
  }

  std::string_view take(std::size_t size) {
    if (size > rest_.size()) throw BadInput("a packed record is cut short");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

}  // namespace

std::string pack(const Record& record) {
  Packer packer;
  packer.put(record);
  return std::move(packer.bytes);
}

Record unpack(std::string_view bytes) {
  Record record;
  Unpacker(bytes).get(record);
  return record;
}

}  // namespace cosmoloom
