#pragma once

#include <cosmoloom/value.hpp>

#include <string>

namespace cosmoloom {

/// A value in memory that a pipeline can refer to as "@name".
struct NamedValue {
  template <ValueLike T>
  NamedValue(std::string value_name, T object)
      : name(std::move(value_name)), value(detail::Value::of(std::move(object))) {}

  std::string name;
  detail::Value value;
};

}  // namespace cosmoloom
