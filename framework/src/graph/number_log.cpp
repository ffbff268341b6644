#include "graph/number_log.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/named_numbers.hpp"

namespace cosmoloom {
namespace {

std::size_t hash_of_point(std::span<const double> point) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(point.data()), point.size_bytes()});
}

}  // namespace

NumberLog::NumberLog(const Node& node, std::vector<std::string> names)
    : parameters_(node.dependence.parameters.begin(), node.dependence.parameters.end()),
      names_(std::move(names)) {}

std::vector<double> NumberLog::own(std::span<const double> parameters) const {
  std::vector<double> point;
  point.reserve(parameters_.size());
  for (const std::size_t index : parameters_) point.push_back(parameters[index]);
  return point;
}

std::vector<double> NumberLog::numbers_of(const detail::Value& result) const {
  std::vector<double> numbers(names_.size(), std::nan(""));
  if (!result) return numbers;
  for_each_named_number(result, [&](std::string_view name, double number) {
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (names_[i] == name) numbers[i] = number;
    }
  });
  return numbers;
}

void NumberLog::add(std::span<const double> parameters, const detail::Value& result) {
  constexpr std::size_t most_numbers = (std::size_t{256} << 20) / sizeof(double);
  const std::vector<double> numbers = numbers_of(result);
  const std::lock_guard lock(mutex_);
  if (closed_ || rows_.size() + width() > most_numbers) return;
  for (const std::size_t index : parameters_) rows_.push_back(parameters[index]);
  rows_.insert(rows_.end(), numbers.begin(), numbers.end());
}

void NumberLog::close() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(closed_, true)) return;
  for (std::size_t start = 0; start < rows_.size(); start += width())
    index_.emplace_back(hash_of_point(std::span(rows_).subspan(start, parameters_.size())), start);
  std::ranges::sort(index_);
}

std::span<const double> NumberLog::find(std::span<const double> parameters) const {
  const std::vector<double> point = own(parameters);
  const std::size_t hash = hash_of_point(point);
  for (auto entry = std::ranges::lower_bound(index_, std::pair<std::size_t, std::size_t>(hash, 0));
       entry != index_.end() && entry->first == hash; ++entry) {
    const auto row = std::span(rows_).subspan(entry->second, width());
    if (std::ranges::equal(row.first(point.size()), point)) return row.subspan(point.size());
  }
  return {};
}

}  // namespace cosmoloom
