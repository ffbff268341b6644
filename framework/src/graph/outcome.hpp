#pragma once

#include <cosmoloom/value.hpp>

#include <string>

namespace cosmoloom {

/// 0 for an empty value, and for a type that does not tell.
inline std::size_t bytes_of(const detail::Value& value) {
  return value && value.type->bytes != nullptr ? value.type->bytes(value.object.get()) : 0;
}

/// What a model gives at one point: a value, or the reason why the point is impossible.
struct Outcome {
  detail::Value value;
  std::string rejection{};

  Record to_record() const {
    return value ? Record().set("value", value.type->to_record(value.object.get()))
                 : Record().set("rejection", rejection);
  }

  static Outcome from_record(const Record& record, const detail::ValueType& type) {
    if (const auto* stored = record.find<Record>("value")) return {{type.from_record(*stored), &type}};
    return {{}, record.get<std::string>("rejection")};
  }
};

}  // namespace cosmoloom
