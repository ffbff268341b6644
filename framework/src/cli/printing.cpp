#include "cli/printing.hpp"

#include "graph/json.hpp"

namespace cosmoloom::cli {
namespace {

Record brief_of(const detail::Value& value) {
  if (value.type->brief != nullptr) return value.type->brief(value.object.get());
  if (value.type->to_record != nullptr) return value.type->to_record(value.object.get());
  return Record().set("type", std::string(value.type->name));
}

}  // namespace

void print(std::span<const Output> outputs, bool json) {
  if (json) {
    Record all;
    for (const auto& [name, value] : outputs) all.set(name, brief_of(value));
    return fmt::print("{}\n", to_json_text(all));
  }
  for (const auto& [name, value] : outputs) {
    if (outputs.size() > 1) fmt::print("{}## {}\n", name == outputs[0].name ? "" : "\n", name);
    const std::string text =
        value.type->text != nullptr ? value.type->text(value.object.get()) : to_json_text(brief_of(value));
    fmt::print("{}{}", text, text.ends_with('\n') ? "" : "\n");
  }
}

}  // namespace cosmoloom::cli
