#include "graph/scope.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "graph/json.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

constexpr std::size_t most_nested_expressions = 100;

std::string in_quotes(const std::string& text) {
  constexpr std::size_t longest = 120;
  return to_text(Json(text.size() > longest ? text.substr(0, longest) + "..." : text));
}

}  // namespace

void Scope::define(const std::string& name, Formula meaning) {
  if (definitions_.emplace(name, Definition{std::move(meaning)}).second) names_.push_back(name);
}

void Scope::define(const std::string& name, std::string text, std::string place) {
  if (definitions_.emplace(name, Definition{{}, std::move(text), std::move(place)}).second)
    names_.push_back(name);
}

const Formula& Scope::meaning_of(const std::string& name) {
  Definition& definition = definitions_.at(name);
  if (definition.meaning) return *definition.meaning;
  if (const auto first = std::ranges::find(open_, name); first != open_.end()) {
    throw BadInput("{}the parameters are defined in a circle: {} -> {}", definition.place,
                   fmt::join(first, open_.end(), " -> "), name);
  }
  if (open_.size() == most_nested_expressions)
    throw BadInput("{}parameters are defined by others more than {} deep", definition.place, open_.size());
  open_.push_back(name);
  Formula meaning = read(definition.text, definition.place);
  open_.pop_back();
  return definition.meaning.emplace(std::move(meaning));
}

Formula Scope::read(const std::string& text, const std::string& place) {
  if (definitions_.contains(text)) {
    used_.insert(text);
    return meaning_of(text);
  }
  const Expression expression = [&] {
    try {
      return compile(text);
    } catch (const BadInput& error) {
      const bool has_names = text.find_first_of("$@") != std::string::npos;
      throw BadInput("{}{}{}: {}", place, in_quotes(text), has_names ? "" : " is not a number", error.what());
    }
  }();
  std::vector<Formula> operands;
  for (const std::size_t name : expression.variables()) operands.push_back(read(names_[name], place));
  Formula formula(text, expression, std::move(operands));
  if (formula.cost() > most_nested_expressions)
    throw BadInput("{}it is made of more than {} other expressions", place, most_nested_expressions);
  if (formula.variables().empty() && !std::isfinite(formula({})))
    throw BadInput("{}{} is {}, not a finite number", place, in_quotes(text), formula({}));
  return formula;
}

bool Scope::is_well_formed(std::string_view text) const {
  try {
    compile(text);
    return true;
  } catch (const BadInput&) {
    return false;
  }
}

bool Scope::is_attempt(std::string_view text) const {
  return text.find_first_of("$+-*/^(") != std::string_view::npos ||
         definitions_.contains(fmt::format("${}", text));
}

Expression Scope::compile(std::string_view text) const {
  return {text, names_, [&](std::string_view word) { return explain(word); }};
}

std::string Scope::explain(std::string_view word) const {
  if (word.starts_with('@')) return "a node's number can be used only in \"derived\", as \"@node.number\"";
  const bool marked = word.starts_with('$');
  if (!marked && definitions_.contains(fmt::format("${}", word)))
    return fmt::format("the parameter needs a \"$\": write \"${}\"", word);
  std::vector<std::string_view> parameters;
  for (const std::string_view name : names_) {
    if (name.starts_with('$')) parameters.push_back(name.substr(marked ? 1 : 0));
  }
  const std::string advice = parameters.empty() ? "; define it under \"parameters\""
                                                : suggest(word.substr(marked ? 1 : 0), parameters);
  return marked ? fmt::format("there is no parameter \"{}\"{}", word.substr(1), advice)
                : fmt::format("\"{}\" is neither a function nor a $parameter{}", word, advice);
}

}  // namespace cosmoloom
