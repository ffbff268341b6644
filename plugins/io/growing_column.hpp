#pragma once

#include <cosmoloom/catalog_reader.hpp>

#include <optional>
#include <span>
#include <vector>

namespace cosmoloom::io {

/// A column that is read in batches. It holds integers until a batch brings reals, and nothing once one
/// brings no numbers.
class GrowingColumn {
 public:
  void append(const std::optional<ColumnItems>& items, std::size_t expected_rows);
  std::optional<ColumnItems> finish() &&;

 private:
  std::vector<double> reals_;
  std::vector<std::int64_t> integers_;
  bool whole_ = true, numeric_ = true;
};

/// The first id that an earlier row has too.
std::optional<std::int64_t> first_repeat(std::span<const std::int64_t> ids);

}  // namespace cosmoloom::io
