#pragma once

#include <cosmoloom/value.hpp>

#include <string>
#include <string_view>
#include <vector>

#include "graph/named_value.hpp"

namespace cosmoloom {

struct CallResult {
  detail::Value value;
  std::vector<std::string> messages;  ///< The notes and warnings
};

/// Evaluates one node of a built-in type, just as a pipeline would. `options` is the node's JSON object
/// without "type". Each input is connected to the port of its name, unless `options` sets that port.
CallResult call_node(std::string_view type, std::string_view options,
                     const std::vector<NamedValue>& inputs = {});

/// The result alone.
template <ValueLike T>
T call(std::string_view type, std::string_view options, const std::vector<NamedValue>& inputs = {}) {
  const detail::Value value = call_node(type, options, inputs).value;
  if (value.type->name != T::type_name) throw BadInput("{} gives a {}", type, value.type->name);
  return value.as<T>();
}

}  // namespace cosmoloom
