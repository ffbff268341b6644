#include "covariance_block.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "matrix_file.hpp"
#include "models/inference/published.hpp"
#include "names.hpp"

namespace cosmoloom::io {
namespace {

using Indices = std::vector<std::size_t>;

Indices first_indices(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// Such as "0-9, 12-21".
std::string as_ranges(const Indices& rows) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < rows.size(); first = ++last) {
    while (last + 1 < rows.size() && rows[last + 1] == rows[last] + 1) ++last;
    text += fmt::format("{}{}", first > 0 ? ", " : "", rows[first]);
    if (last > first) text += fmt::format("-{}", rows[last]);
  }
  return text;
}

Indices chosen_rows(const std::string& path, std::size_t size, const std::vector<RowRange>& ranges) {
  if (ranges.empty()) return first_indices(size);
  Indices rows;
  std::vector<bool> taken(size);
  for (const auto [first, last] : ranges) {
    if (last >= size) {
      throw BadInput("\"rows\" reaches {}, but the {} x {} matrix in {} has rows 0 to {}", last, size, size,
                     path, size - 1);
    }
    for (std::size_t row = first; row <= last; ++row) {
      if (taken[row]) throw BadInput("\"rows\" has row {} twice; a range includes both its ends", row);
      taken[row] = true;
      rows.push_back(row);
    }
  }
  return rows;
}

[[noreturn]] void refuse_size(const std::string& path, const MatrixFile& file, std::size_t chosen,
                              std::size_t bins, std::size_t unmasked) {
  const std::size_t size = file.size();
  const auto or_unmasked = [&](std::size_t count) {
    return unmasked < bins ? fmt::format(", or {} for the {} that are not masked", count, unmasked) : "";
  };
  if (size == 0) {
    throw BadInput(
        "{} holds {} numbers, but the {} bins of \"like\" need {}{}, and no square matrix has "
        "that many. Check that the file is whole; if it is a table of errors, give it as \"errors\"",
        path, file.numbers.size(), bins, bins * bins, or_unmasked(unmasked * unmasked));
  }
  if (chosen < size) {
    throw BadInput(
        "\"rows\" picks {} rows of {}, but the {} bins of \"like\" need {}{}; a range includes both its ends",
        chosen, path, bins, bins, or_unmasked(unmasked));
  }
  throw BadInput(
      "{} holds a {} x {} matrix, but the {} bins of \"like\" need {} rows{}; {}", path, size, size, bins,
      bins, or_unmasked(unmasked),
      size > bins
          ? fmt::format(R"(set "rows" to those of these data, such as "0-{}" for the first)", bins - 1)
          : "give the model only the bins that the matrix has, or mask the others in \"like\"");
}

/// The mean of an entry and its mirror image, which must agree.
double symmetric_entry(const std::string& path, const MatrixFile& file, std::size_t size, std::size_t i,
                       std::size_t j) {
  const auto at = [&](std::size_t row, std::size_t column) { return file.numbers[row * size + column]; };
  if (!std::isfinite(at(i, j) + at(j, i)))
    throw BadInput("{}: row {}, column {} is not a finite number; leave that bin out", path, i + 1, j + 1);
  if (i == j && at(i, i) < 0) throw BadInput("{}: the variance in row {} is negative", path, i + 1);
  if (std::abs(at(i, j) - at(j, i)) > 1e-3 * std::sqrt(at(i, i) * at(j, j))) {
    throw BadInput("{}: the matrix is not symmetric: row {}, column {} is {}, but row {}, column {} is {}",
                   path, i + 1, j + 1, at(i, j), j + 1, i + 1, at(j, i));
  }
  return (at(i, j) + at(j, i)) / 2;
}

}  // namespace

Covariance read_covariance_block(const Context& context, const std::string& path, Summary like,
                                 const std::vector<RowRange>& ranges) {
  const std::size_t all = like.values.size();
  Indices bins = first_indices(all), unmasked = bins;
  std::erase_if(unmasked, [&](std::size_t bin) { return !like.counts(bin); });
  const MatrixFile file = read_matrix_file(path, unmasked.size());
  const std::size_t size = file.size();
  if (size == 0) refuse_size(path, file, 0, all, unmasked.size());
  if (!file.note.empty()) context.note("{}", file.note);

  Indices rows = chosen_rows(path, size, ranges);
  const models::TableRows table = models::table_rows(like);
  if (rows.size() == all) {
    like.mask.clear();
    if (ranges.empty() && !std::ranges::is_sorted(table.rows)) {
      context.warn(
          "the matrix is taken in the order of the model's bins, which is not that of the data's "
          "table; if it follows the table, list its \"rows\" in the model's order");
    }
  } else if (rows.size() == unmasked.size()) {
    bins = unmasked;
  } else if (rows.size() == table.size) {
    like.mask.clear();
    Indices kept;
    for (const std::size_t row : table.rows) kept.push_back(rows[row]);
    rows = std::move(kept);
    context.note(
        "the matrix is for all {} values of the data's table, of which {} were read; its rows {}, counted "
        "from 0, are used",
        table.size, all, as_ranges(rows));
  } else {
    refuse_size(path, file, rows.size(), all, unmasked.size());
  }

  std::vector<double> matrix(all * all);
  for (std::size_t i = 0; i < bins.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      matrix[bins[i] * all + bins[j]] = matrix[bins[j] * all + bins[i]] =
          symmetric_entry(path, file, size, rows[i], rows[j]);
    }
  }
  return {std::move(like), std::move(matrix)};
}

}  // namespace cosmoloom::io

cosmoloom::io::RowRange cosmoloom::OptionType<cosmoloom::io::RowRange>::parse(const Setting& setting) {
  const std::string text = setting.is_text() ? setting.text() : std::to_string(setting.integer());
  const auto index = [&](std::string_view digits) {
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (error != std::errc() || end != digits.data() + digits.size()) {
      setting.fail(R"({} is neither a row, counted from 0, nor a range such as "0-9"; put several in a list)",
                   setting.quoted());
    }
    return number;
  };
  const std::string_view whole = text;
  const std::size_t dash = whole.find('-'), first = index(io::trim(whole.substr(0, dash)));
  const std::size_t last = dash == std::string_view::npos ? first : index(io::trim(whole.substr(dash + 1)));
  if (last < first) setting.fail("the range {} ends before it starts", setting.quoted());
  return {first, last};
}
