#pragma once

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/value.hpp>

#include <string_view>

namespace cosmoloom {

/// Calls `visit(name, number)` for each number of a value that "@node.name" can stand for. Those of a type
/// that the runtime does not know are the numbers at the top of what `--json` prints.
void for_each_named_number(const detail::Value& value, FunctionRef<void(std::string_view, double)> visit);

}  // namespace cosmoloom
