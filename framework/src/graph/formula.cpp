#include "graph/formula.hpp"

namespace cosmoloom {

struct Formula::Compound {
  Expression expression;
  std::vector<Formula> operands;
};

Formula::Formula(double constant) : constant_(constant), signature_(fmt::format("{}", constant)) {}

Formula::Formula(std::string name, std::size_t variable)
    : variables_{variable}, signature_(std::move(name)) {}

Formula::Formula(std::string text, Expression expression, std::vector<Formula> operands)
    : signature_(std::move(text)), cost_(1) {
  for (const Formula& operand : operands) {
    variables_.insert(operand.variables_.begin(), operand.variables_.end());
    signature_ += fmt::format(" [{}]", operand.signature_);
    cost_ += operand.cost_;
  }
  compound_ = std::make_shared<const Compound>(Compound{std::move(expression), std::move(operands)});
  if (variables_.empty()) *this = Formula((*this)({}));
}

double Formula::operator()(std::span<const double> variables) const {
  if (compound_)
    return compound_->expression([&](std::size_t i) { return compound_->operands[i](variables); });
  return variables_.empty() ? constant_ : variables[*variables_.begin()];
}

}  // namespace cosmoloom
