#include "expression/translation.hpp"

#include <cosmoloom/error.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

#include "expression/functions.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

constexpr std::string_view blanks = " \t\r\n";

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$' || c == '@';
}

class Translator {
 public:
  Translator(std::string_view text, std::span<const std::string> names,
             FunctionRef<std::string(std::string_view)> explain)
      : text_(text), names_(names), explain_(explain) {}

  Translation run() {
    constexpr std::size_t longest = 1000;
    if (text_.size() > longest) throw BadInput("an expression can have at most {} characters", longest);
    while ((at_ = std::min(text_.find_first_not_of(blanks, at_), text_.size())) < text_.size())
      wants_operand_ ? read_operand() : read_operator();
    if (wants_operand_) fail(at_, "it ends where a number or a name should follow");
    require_complete_choices();
    if (groups_.size() > 1) fail(groups_.back().start, "this \"(\" is never closed");
    return std::move(result_);
  }

 private:
  /// The whole text, or what stands in a pair of brackets.
  struct Group {
    std::size_t start = 0;
    const ExpressionFunction* function = nullptr;
    std::size_t arguments = 1;
    std::vector<std::size_t> open_choices{};  // The positions of each "?" that awaits its ":"
  };

  [[noreturn]] static void fail(std::size_t position, std::string_view problem) {
    throw BadInput("at character {}, {}", position + 1, problem);
  }

  std::string_view rest() const { return text_.substr(at_); }

  void emit(std::size_t length, std::string_view token, bool wants_operand) {
    at_ += length;
    result_.text += token;
    wants_operand_ = wants_operand;
  }

  void read_operand() {
    const char c = text_[at_];
    if (c == '(') {
      groups_.push_back({at_});
      return emit(1, "(", true);
    }
    if (c == '-' || c == '+') return read_signs();
    if (std::isdigit(static_cast<unsigned char>(c)) != 0 || c == '.') return read_number();
    if (is_word_character(c)) return read_word();
    refuse_foreign_character();
    fail(at_, fmt::format("a number or a name is missing before \"{}\"", c));
  }

  /// muParser takes only one sign in a row.
  void read_signs() {
    const std::string_view signs = rest().substr(0, rest().find_first_not_of("+- \t\r\n"));
    emit(signs.size(), std::ranges::count(signs, '-') % 2 == 1 ? " -" : "", true);
  }

  void read_number() {
    double number = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), number);
    if (error == std::errc::result_out_of_range) fail(at_, "the number is too large or too small");
    if (error != std::errc()) fail(at_, "a number or a name is missing before \".\"");
    emit(end - &text_[at_], fmt::format("{}", number), false);
  }

  void read_word() {
    const auto in_word = [](char c) { return is_word_character(c) || c == '.'; };
    const std::string_view word =
        rest().substr(0, std::ranges::find_if_not(rest(), in_word) - rest().begin());
    const std::size_t next = text_.find_first_not_of(blanks, at_ + word.size());
    const bool is_call = next != std::string_view::npos && text_[next] == '(';
    const auto functions = expression_functions();
    const auto function = std::ranges::find(functions, word, &ExpressionFunction::name);
    if (is_call && function != functions.end()) {
      groups_.push_back({next, &*function});
      return emit(next + 1 - at_, fmt::format("{}(", word), true);
    }
    if (read_variable()) return;
    if (word == "pi") return emit(word.size(), word, false);
    if (function != functions.end()) fail(at_, fmt::format("\"{0}\" is a function; write {0}(...)", word));
    if (!is_call || std::isalpha(static_cast<unsigned char>(word[0])) == 0) fail(at_, explain_(word));
    std::vector<std::string_view> known;
    for (const ExpressionFunction& each : functions) known.push_back(each.name);
    // As in "np.log10".
    const std::string_view last_part = word.substr(word.rfind('.') + 1);
    fail(at_, fmt::format("there is no function \"{}\"{}", word, suggest(last_part, known)));
  }

  bool read_variable() {
    const auto length_here = [&](const std::string& name) {
      const bool fits = rest().starts_with(name) &&
                        (rest().size() == name.size() || !is_word_character(rest()[name.size()]));
      return fits ? name.size() : 0;
    };
    const auto longest = std::ranges::max_element(names_, {}, length_here);
    if (longest == names_.end() || length_here(*longest) == 0) return false;
    std::vector<std::size_t>& used = result_.variables;
    const std::size_t name = longest - names_.begin(), number = std::ranges::find(used, name) - used.begin();
    if (number == used.size()) used.push_back(name);
    emit(longest->size(), fmt::format("v{}", number), false);
    return true;
  }

  void read_operator() {
    static constexpr auto operators = std::to_array<std::string_view>(
        {"**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "<", ">", "?", ":"});
    if (text_[at_] == ')') return close_group();
    if (text_[at_] == ',') return next_argument();
    const auto* found =
        std::ranges::find_if(operators, [&](std::string_view sign) { return rest().starts_with(sign); });
    if (found == operators.end()) {
      refuse_foreign_character();
      fail(at_, "an operator such as \"*\" is missing");
    }
    std::vector<std::size_t>& choices = groups_.back().open_choices;
    if (*found == "?") choices.push_back(at_);
    if (*found == ":") {
      if (choices.empty()) fail(at_, "\":\" has no \"?\" before it; write CONDITION ? A : B");
      choices.pop_back();
    }
    emit(found->size(), *found == "**" ? "^" : *found, true);
  }

  void next_argument() {
    if (groups_.back().function == nullptr)
      fail(at_,
           "a comma can only separate a function's arguments; write decimals with \".\", and lists in []");
    require_complete_choices();
    ++groups_.back().arguments;
    emit(1, ",", true);
  }

  void close_group() {
    if (groups_.size() == 1) fail(at_, "this \")\" has no \"(\" before it");
    require_complete_choices();
    const Group& group = groups_.back();
    if (group.function != nullptr && group.function->of_many == nullptr) {
      const bool takes_one = group.function->of_one != nullptr;
      if (group.arguments != (takes_one ? 1 : 2)) {
        fail(group.start, fmt::format("\"{}\" takes {}, not {}", group.function->name,
                                      takes_one ? "1 argument" : "2 arguments", group.arguments));
      }
    }
    groups_.pop_back();
    emit(1, ")", false);
  }

  void require_complete_choices() const {
    if (const auto& choices = groups_.back().open_choices; !choices.empty())
      fail(choices.back(), "\"?\" has no \":\" after it; write CONDITION ? A : B");
  }

  void refuse_foreign_character() const {
    const char c = text_[at_];
    if (is_word_character(c) || std::string_view("().,+-*/^<>?:").find(c) != std::string_view::npos) return;
    if (c == '=') fail(at_, "an expression cannot assign; write only its value, or \"==\" to compare");
    if (c == '&' || c == '|') fail(at_, fmt::format("write \"{0}{0}\" between two conditions", c));
    if (std::string_view("[]{}").find(c) != std::string_view::npos)
      fail(at_, "an expression has only round brackets, and a parameter is written $name");
    if (std::isprint(static_cast<unsigned char>(c)) == 0)
      fail(at_, "there is a character that is not plain ASCII, such as a typeset minus; type it again");
    fail(at_,
         fmt::format("\"{}\" has no meaning; the operators are + - * / ^, comparisons, && || and ? :", c));
  }

  std::string_view text_;
  std::span<const std::string> names_;
  FunctionRef<std::string(std::string_view)> explain_;
  std::size_t at_ = 0;
  bool wants_operand_ = true;
  std::vector<Group> groups_{1};
  Translation result_;
};

}  // namespace

Translation translate(std::string_view text, std::span<const std::string> names,
                      FunctionRef<std::string(std::string_view)> explain) {
  return Translator(text, names, explain).run();
}

}  // namespace cosmoloom
