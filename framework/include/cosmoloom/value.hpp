#pragma once

#include <cosmoloom/record.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace cosmoloom {

/// What passes between nodes: any struct with a unique `static constexpr auto type_name`. It may also have
///
///     Record to_record() const;  static T from_record(const Record&);  // to be stored in results and the
///     cache Record brief() const;        // what --json prints, if not the whole record std::string text()
///     const;    // what a person is shown, if not that JSON std::size_t bytes() const;   // its memory, if
///     that is large void write_files(const std::string& folder, const std::string& name) const;  // more for
///     --output
template <class T>
concept ValueLike = requires { std::string_view(T::type_name); };

namespace detail {

/// The optional members of a value type, each null where the type lacks it.
struct ValueType {
  std::string_view name;
  std::size_t (*bytes)(const void*) = nullptr;
  Record (*to_record)(const void*) = nullptr;
  std::shared_ptr<const void> (*from_record)(const Record&) = nullptr;
  Record (*brief)(const void*) = nullptr;
  std::string (*text)(const void*) = nullptr;
  void (*write_files)(const void*, const std::string&, const std::string&) = nullptr;
};

template <class T>
constexpr ValueType describe_value_type() {
  ValueType type;
  if constexpr (ValueLike<T>) type.name = T::type_name;
  if constexpr (requires(const T& t) { t.bytes(); }) {
    type.bytes = [](const void* t) { return static_cast<const T*>(t)->bytes(); };
  }
  if constexpr (requires(const T& t) { T::from_record(t.to_record()); }) {
    type.to_record = [](const void* t) { return static_cast<const T*>(t)->to_record(); };
    type.from_record = [](const Record& record) -> std::shared_ptr<const void> {
      return std::make_shared<const T>(T::from_record(record));
    };
  }
  if constexpr (requires(const T& t) { t.brief(); }) {
    type.brief = [](const void* t) { return static_cast<const T*>(t)->brief(); };
  }
  if constexpr (requires(const T& t) { t.text(); }) {
    type.text = [](const void* t) { return static_cast<const T*>(t)->text(); };
  }
  if constexpr (requires(const T& t, const std::string& s) { t.write_files(s, s); }) {
    type.write_files = [](const void* t, const std::string& folder, const std::string& name) {
      static_cast<const T*>(t)->write_files(folder, name);
    };
  }
  return type;
}

template <class T>
inline constexpr ValueType value_type = describe_value_type<T>();

/// A shared, immutable object of any type.
struct Value {
  std::shared_ptr<const void> object;
  const ValueType* type = nullptr;

  template <class T>
  static Value of(T value) {
    return {std::make_shared<const T>(std::move(value)), &value_type<T>};
  }
  /// Unchecked: the graph's types were checked when it was built.
  template <class T>
  const T& as() const {
    return *static_cast<const T*>(object.get());
  }
  template <class T>
  std::shared_ptr<const T> share() const {
    return std::static_pointer_cast<const T>(object);
  }
  explicit operator bool() const { return object != nullptr; }
};

}  // namespace detail
}  // namespace cosmoloom
