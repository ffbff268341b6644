#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "graph/formula.hpp"

namespace cosmoloom {

/// The names that a pipeline's expressions can use, each with its "$" or "@".
class Scope {
 public:
  void define(const std::string& name, Formula meaning);
  /// By an expression that may use names that are defined later. `place` starts the messages about it.
  void define(const std::string& name, std::string text, std::string place);

  /// Throws `BadInput`, starting with `place`, if the text is malformed or a constant that is not finite.
  Formula read(const std::string& text, const std::string& place);
  /// Like `read`, but does not count as a use of the name.
  const Formula& meaning_of(const std::string& name);

  bool is_well_formed(std::string_view text) const;
  /// Whether a text that stands for a number was meant as an expression, even if it is a malformed one.
  bool is_attempt(std::string_view text) const;
  bool is_used(const std::string& name) const { return used_.contains(name); }

 private:
  struct Definition {
    std::optional<Formula> meaning;
    std::string text{}, place{};
  };

  Expression compile(std::string_view text) const;
  std::string explain(std::string_view word) const;

  std::vector<std::string> names_;
  std::map<std::string, Definition, std::less<>> definitions_;
  std::set<std::string> used_;
  std::vector<std::string> open_;  // Those whose definitions are being read
};

}  // namespace cosmoloom
