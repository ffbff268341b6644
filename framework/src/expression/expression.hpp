#pragma once

#include <cosmoloom/error.hpp>
#include <cosmoloom/function_ref.hpp>

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// Arithmetic on named numbers, such as "10^($logM - 12)". It has one value, which depends on nothing but
/// those numbers. Copies share their work, and any threads may evaluate one at once.
class Expression {
 public:
  /// `names` are the variables that `text` may use, spelt as they are there; where several fit, the longest
  /// is meant. `explain(word)` says what is wrong with a word that is none of them. Throws `BadInput`, giving
  /// the position, if the text is malformed.
  Expression(std::string_view text, std::span<const std::string> names,
             FunctionRef<std::string(std::string_view word)> explain);

  /// The variables that it uses, as places in `names`.
  const std::vector<std::size_t>& variables() const { return variables_; }

  /// `value_of(i)` gives the value of `variables()[i]`. The result may be infinite or NaN.
  double operator()(FunctionRef<double(std::size_t)> value_of) const;

 private:
  struct Evaluator;
  class Evaluators;

  std::vector<std::size_t> variables_;
  std::shared_ptr<Evaluators> evaluators_;
};

}  // namespace cosmoloom
