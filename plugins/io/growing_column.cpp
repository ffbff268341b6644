#include "growing_column.hpp"

#include <algorithm>
#include <functional>

namespace cosmoloom::io {

void GrowingColumn::append(const std::optional<ColumnItems>& items, std::size_t expected_rows) {
  numeric_ = numeric_ && items;
  if (!numeric_) {
    *this = GrowingColumn();
    numeric_ = false;
    return;
  }
  const auto extend = [&](auto& column, const auto& added) {
    // Too high a guess costs only untouched pages.
    column.reserve(expected_rows);
    column.insert(column.end(), added.begin(), added.end());
  };
  if (whole_ && std::holds_alternative<Shared<double>>(*items)) {
    extend(reals_, std::exchange(integers_, {}));
    whole_ = false;
  }
  std::visit([&](const auto& added) { whole_ ? extend(integers_, added) : extend(reals_, added); }, *items);
}

std::optional<ColumnItems> GrowingColumn::finish() && {
  if (!numeric_) return {};
  if (whole_) return Shared<std::int64_t>(std::move(integers_));
  return Shared<double>(std::move(reals_));
}

std::optional<std::int64_t> first_repeat(std::span<const std::int64_t> ids) {
  if (std::ranges::adjacent_find(ids, std::greater_equal()) == ids.end()) return {};
  // Open addressing: several times quicker than sorting, in little more memory than a copy.
  const std::size_t slots = ids.size() + ids.size() / 3 + 1, vacant = ids.size();
  Buffer<std::size_t> rows(slots);
  std::ranges::fill(rows, vacant);
  const auto home = [&](std::size_t row) {
    const auto product = static_cast<std::uint64_t>(ids[row]) * 0x9E3779B97F4A7C15;
    return (product ^ product >> 32) % slots;
  };
  for (std::size_t row = 0; row < ids.size(); ++row) {
    if (row + 16 < ids.size()) __builtin_prefetch(&rows[home(row + 16)]);
    std::size_t slot = home(row);
    for (; rows[slot] != vacant; slot = slot + 1 == slots ? 0 : slot + 1) {
      if (ids[rows[slot]] == ids[row]) return ids[row];
    }
    rows[slot] = row;
  }
  return {};
}

}  // namespace cosmoloom::io
