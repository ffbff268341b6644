#pragma once

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <vector>

// The part of a published matrix that belongs to the data.

namespace cosmoloom::io {

/// Rows of a matrix, counted from 0, with both ends included.
struct RowRange {
  std::size_t first, last;
};

/// The matrix in the file as one of all the bins of `like`, from the `ranges` if there are any. If it has
/// only the bins that are not masked, the result's mean has the mask, and otherwise none.
Covariance read_covariance_block(const Context& context, const std::string& path, Summary like,
                                 const std::vector<RowRange>& ranges);

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::RowRange> {
  static std::string name() { return R"(index or "first-last")"; }
  static std::string schema() { return R"({"anyOf": [{"type": "string"}, {"type": "integer"}]})"; }
  static io::RowRange parse(const Setting& setting);
};
