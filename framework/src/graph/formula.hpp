#pragma once

#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "expression/expression.hpp"

namespace cosmoloom {

/// A number of a pipeline as a function of its variables: the free parameters, and after them any numbers
/// that nodes give.
class Formula {
 public:
  explicit Formula(double constant);
  Formula(std::string name, std::size_t variable);
  /// `operands` are what the expression's variables stand for, and `text` is what it was read from.
  Formula(std::string text, Expression expression, std::vector<Formula> operands);

  double operator()(std::span<const double> variables) const;

  const std::set<std::size_t>& variables() const { return variables_; }
  /// Whether it is more than one number or one variable.
  bool is_compound() const { return compound_ != nullptr; }
  /// Equal only for formulas that are the same function of variables with the same names.
  const std::string& signature() const { return signature_; }
  /// How many expressions it evaluates.
  std::size_t cost() const { return cost_; }

 private:
  struct Compound;

  double constant_ = 0;
  std::set<std::size_t> variables_;
  std::shared_ptr<const Compound> compound_;
  std::string signature_;
  std::size_t cost_ = 0;
};

}  // namespace cosmoloom
