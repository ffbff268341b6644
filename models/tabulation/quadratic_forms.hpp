#pragma once

#include <cosmoloom/buffer.hpp>

#include <span>
#include <vector>

namespace cosmoloom::models {

/// Symmetric bilinear forms of two vectors, each with an optional linear part. They are evaluated in float,
/// in an order that is the same on every processor.
///
/// A form is one row: the lower triangle of its matrix with the diagonal halved, the linear part, and zeros.
struct QuadraticForms {
  std::size_t terms = 0, linear_terms = 0;
  Shared<float> rows{};

  /// The place in a row of the matrix's element (i, j), where j is at most i.
  static constexpr std::size_t place(std::size_t i, std::size_t j) { return i * (i + 1) / 2 + j; }
  std::size_t first_linear() const { return place(terms, 0); }
  std::size_t row_length() const { return (first_linear() + linear_terms + lanes - 1) / lanes * lanes; }
  std::size_t size() const { return rows.size() / row_length(); }

  /// aᵀ X b + l · `linear` for each form. The vectors' largest items should be of order 1.
  std::vector<double> operator()(std::span<const double> a, std::span<const double> b,
                                 std::span<const double> linear = {}) const;

  static constexpr std::size_t lanes = 32;
};

}  // namespace cosmoloom::models
