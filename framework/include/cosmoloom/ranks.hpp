#pragma once

#include <cosmoloom/function_ref.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace cosmoloom::detail {

/// An array of `rows` × `width`, whose rows start as zeros and are each filled by one thread of one MPI rank.
/// Every rank gets all of it.
std::vector<double> rows_over_ranks(std::size_t rows, std::size_t width,
                                    FunctionRef<void(std::size_t row, std::span<double>)> fill);

}  // namespace cosmoloom::detail
