#include "expression/expression.hpp"

#include <muParser.h>

#include <mutex>
#include <numbers>

#include "expression/functions.hpp"
#include "expression/translation.hpp"

namespace cosmoloom {

/// muParser's bytecode, with the memory that it reads its variables from.
struct Expression::Evaluator {
  explicit Evaluator(const Translation& translation) : values(translation.variables.size()) {
    parser.ClearFun();
    parser.ClearConst();
    parser.EnableOptimizer(false);  // It regroups sums and products, which changes their rounding
    parser.DefineConst("pi", std::numbers::pi);
    for (const ExpressionFunction& function : expression_functions()) {
      const std::string name(function.name);
      if (function.of_one != nullptr) parser.DefineFun(name, function.of_one);
      if (function.of_two != nullptr) parser.DefineFun(name, function.of_two);
      if (function.of_many != nullptr) parser.DefineFun(name, function.of_many);
    }
    for (std::size_t i = 0; i < values.size(); ++i) parser.DefineVar(fmt::format("v{}", i), &values[i]);
    parser.SetExpr(translation.text);
    parser.Eval();  // The first call compiles
  }

  std::vector<double> values;
  mu::Parser parser;
};

/// A parser serves one thread at a time, so there are as many as have been needed at once.
class Expression::Evaluators {
 public:
  explicit Evaluators(Translation translation) : translation_(std::move(translation)) { give_back(take()); }

  std::unique_ptr<Evaluator> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return std::make_unique<Evaluator>(translation_);
    std::unique_ptr<Evaluator> evaluator = std::move(idle_.back());
    idle_.pop_back();
    return evaluator;
  }

  void give_back(std::unique_ptr<Evaluator> evaluator) {
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(evaluator));
  }

 private:
  Translation translation_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Evaluator>> idle_;
};

Expression::Expression(std::string_view text, std::span<const std::string> names,
                       FunctionRef<std::string(std::string_view)> explain) {
  Translation translation = translate(text, names, explain);
  variables_ = translation.variables;
  try {
    evaluators_ = std::make_shared<Evaluators>(std::move(translation));
  } catch (const mu::ParserError& error) {
    throw BadInput("muParser cannot read it ({}); add brackets", error.GetMsg());
  }
}

double Expression::operator()(FunctionRef<double(std::size_t)> value_of) const {
  std::unique_ptr<Evaluator> evaluator = evaluators_->take();
  for (std::size_t i = 0; i < variables_.size(); ++i) evaluator->values[i] = value_of(i);
  const double value = evaluator->parser.Eval();
  evaluators_->give_back(std::move(evaluator));
  return value;
}

}  // namespace cosmoloom
