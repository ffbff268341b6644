#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/summary.hpp>

#include "graph/call.hpp"
#include "support/brute_neighbours.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

namespace cosmoloom::test {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::Pointwise;

constexpr Box box{{20, 16, 12}};

/// `options` are given without their braces.
inline Summary measure(std::string_view type, const std::string& options, const Catalog& catalog) {
  return call<Summary>(type, "{" + options + "}", {{"catalog", catalog}});
}

inline Summary measure(std::string_view type, const std::string& options, const Catalog& catalog,
                       const Catalog& queries) {
  return call<Summary>(type, "{" + options + "}", {{"catalog", catalog}, {"queries", queries}});
}

inline std::vector<double> shares(const std::vector<std::int64_t>& counts, std::size_t queries) {
  std::vector<double> values;
  for (const std::int64_t count : counts) values.push_back(static_cast<double>(count) / queries);
  return values;
}

inline Catalog with_column(Catalog catalog, std::string_view name, FunctionRef<double(std::size_t)> value) {
  std::vector<double> column;
  for (std::size_t row = 0; row < catalog.size(); ++row) column.push_back(value(row));
  catalog.set(name, std::move(column));
  return catalog;
}

}  // namespace cosmoloom::test
