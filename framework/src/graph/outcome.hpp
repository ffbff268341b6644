#pragma once

#include <cosmoloom/value.hpp>

#include <string>

namespace cosmoloom {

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
