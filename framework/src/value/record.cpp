#include <cosmoloom/record.hpp>

namespace cosmoloom {

Record::Record() = default;
Record::Record(const Record&) = default;
Record::Record(Record&&) noexcept = default;
Record& Record::operator=(const Record&) = default;
Record& Record::operator=(Record&&) noexcept = default;
Record::~Record() = default;

Record& Record::set(std::string_view name, Item item) {
  for (Entry& entry : entries_) {
    if (entry.name != name) continue;
    entry.item = std::move(item);
    return *this;
  }
  entries_.push_back({std::string(name), std::move(item)});
  return *this;
}

Record& Record::set(std::string_view name, std::vector<double> numbers) {
  const std::size_t size = numbers.size();
  return set(name, Array<double>{{size}, std::move(numbers)});
}

const Record::Item* Record::find_item(std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (entry.name == name) return &entry.item;
  }
  return nullptr;
}

std::vector<double> Record::numbers(std::string_view name) const {
  const auto& items = get<Array<double>>(name).items;
  return {items.begin(), items.end()};
}

std::size_t Record::bytes() const {
  const auto bytes_of = [](const auto& item) -> std::size_t {
    if constexpr (requires { item.items; }) return item.items.size() * sizeof(item.items[0]);
    if constexpr (requires { item.bytes(); }) return item.bytes();
    return 0;
  };
  std::size_t total = 0;
  for (const Entry& entry : entries_) total += std::visit(bytes_of, entry.item);
  return total;
}

}  // namespace cosmoloom
