#pragma once

#include <cosmoloom/value.hpp>

#include <span>
#include <string>

namespace cosmoloom::cli {

struct Output {
  std::string name;
  detail::Value value;
};

/// To standard output: for a person, or as one JSON object with a key for each output.
void print(std::span<const Output> outputs, bool json);

}  // namespace cosmoloom::cli
