#include "models/inference/published.hpp"

#include <algorithm>
#include <numeric>

namespace cosmoloom::models {

TableRows table_rows(const Summary& summary) {
  TableRows own{std::vector<std::size_t>(summary.values.size()), summary.values.size()};
  std::iota(own.rows.begin(), own.rows.end(), 0);
  const auto* table = summary.extras.find<Record>("table");
  const auto* rows = table != nullptr ? table->find<Array<std::int64_t>>("rows") : nullptr;
  const auto* size = table != nullptr ? table->find<std::int64_t>("size") : nullptr;
  const auto is_inside = [&](std::int64_t row) { return row >= 0 && row < *size; };
  if (rows == nullptr || size == nullptr || rows->items.size() != own.size ||
      !std::ranges::all_of(rows->items, is_inside))
    return own;
  return {{rows->items.begin(), rows->items.end()}, static_cast<std::size_t>(*size)};
}

void set_table_rows(Summary& summary, const TableRows& table) {
  if (table.size == table.rows.size() && std::ranges::is_sorted(table.rows)) return;
  Record stored;
  stored.set("rows", Array<std::int64_t>{{table.rows.size()},
                                         std::vector<std::int64_t>(table.rows.begin(), table.rows.end())});
  stored.set("size", static_cast<std::int64_t>(table.size));
  summary.extras.set("table", std::move(stored));
}

std::vector<double> table_errors(const Summary& summary) {
  const auto* errors = summary.extras.find<Array<double>>("errors");
  if (errors == nullptr || errors->items.size() != summary.values.size()) return {};
  return {errors->items.begin(), errors->items.end()};
}

void set_table_errors(Summary& summary, std::vector<double> errors) {
  summary.extras.set("errors", std::move(errors));
}

void join_tables(std::span<const Summary* const> parts, Summary& whole) {
  std::vector<double> errors;
  for (const Summary* part : parts) std::ranges::copy(table_errors(*part), std::back_inserter(errors));
  if (errors.size() == whole.values.size()) set_table_errors(whole, std::move(errors));

  const auto has_rows = [](const Summary* part) { return part->extras.find<Record>("table") != nullptr; };
  if (std::ranges::none_of(parts, has_rows)) return;
  TableRows joined{{}, 0};
  for (const Summary* part : parts) {
    const TableRows own = table_rows(*part);
    for (const std::size_t row : own.rows) joined.rows.push_back(joined.size + row);
    joined.size += own.size;
  }
  set_table_rows(whole, joined);
}

void mark_as_published(Covariance& covariance) {
  covariance.mean.realisations = std::max(covariance.mean.realisations, 1.0);
  covariance.mean.model_error.reset();
  covariance.mean.extras.set("published", std::int64_t{1});
}

bool is_published(const Covariance& covariance) {
  return covariance.mean.extras.find<std::int64_t>("published") != nullptr;
}

}  // namespace cosmoloom::models
