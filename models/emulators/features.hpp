#pragma once

#include <cosmoloom/record.hpp>

#include <span>
#include <vector>

namespace cosmoloom::models {

/// The number of monomials up to a total degree.
std::size_t term_count(std::size_t variables, std::size_t degree);

/// y = tanh(W x + b).
struct Layer {
  std::size_t inputs, outputs;
  std::vector<double> weights;  ///< W column by column, and then b
};

/// The functions of the parameters that an emulator is linear in: the monomials up to a degree, and after
/// them the last hidden layer of a network, if there is one.
struct Features {
  std::size_t degree = 0;
  std::vector<Layer> layers{};

  std::vector<double> operator()(std::span<const double> x) const;

  Record to_record() const;
  /// Throws `BadInput` if the layers do not fit each other and `variables`.
  static Features from_record(const Record& record, std::size_t variables);
};

}  // namespace cosmoloom::models
