#pragma once

#include <cosmoloom/plugin.hpp>

#include <map>

namespace cosmoloom::inference {

/// A number for each of some parameters.
struct ByParameter {
  std::map<std::string, double> numbers;
};

}  // namespace cosmoloom::inference

template <>
struct cosmoloom::OptionType<cosmoloom::inference::ByParameter> {
  static std::string name() { return "object of numbers"; }
  static std::string schema() { return R"({"type": "object", "additionalProperties": {"type": "number"}})"; }
  static inference::ByParameter parse(const Setting& setting) {
    inference::ByParameter given;
    for (const std::string& name : setting.keys()) given.numbers[name] = setting[name].number();
    return given;
  }
};
