#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/catalog.hpp>
#include <cosmoloom/random.hpp>

#include <cstdint>
#include <optional>
#include <span>

// Each function gives rising row numbers, for `Catalog::take`.

namespace cosmoloom::models {

/// The first `count` objects of a random order that depends on `random` and on each object's id alone. So the
/// order of the rows does not matter, and a smaller sample lies inside a larger. Throws `Impossible` if there
/// are fewer objects than that.
Buffer<std::size_t> subsample_rows(std::span<const std::int64_t> ids, std::size_t count,
                                   const Random& random);

/// The objects with min <= value < max, which an undefined value never is.
Buffer<std::size_t> rows_in_range(const Column& column, std::optional<double> min, std::optional<double> max);

enum class RankOrder { descending, ascending };

/// The objects at the places [begin, end) when sorted by `column`, with ties in the order of
/// `subsample_rows`. Throws `Impossible` if there are fewer objects than `end`.
Buffer<std::size_t> rows_of_rank(const Column& column, std::span<const std::int64_t> ids, RankOrder order,
                                 std::size_t begin, std::size_t end, const Random& random);

/// The nearest whole number of objects for a density in (h/Mpc)³. Throws `BadInput` without a box.
std::size_t count_at_density(double density, const std::optional<Box>& box);

}  // namespace cosmoloom::models
